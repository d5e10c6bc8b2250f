"""Ready-made Lagrangians. They get no treatment that one of your own would not."""

from cupcap.theories._dirac import GAMMA, dirac
from cupcap.theories._free import free
from cupcap.theories._klein_gordon import klein_gordon
from cupcap.theories._maxwell import maxwell
from cupcap.theories._network import network
from cupcap.theories._potentials import higgs, phi4, sine_gordon
from cupcap.theories._yang_mills import yang_mills

__all__ = [
    "GAMMA",
    "dirac",
    "free",
    "higgs",
    "klein_gordon",
    "maxwell",
    "network",
    "phi4",
    "sine_gordon",
    "yang_mills",
]
