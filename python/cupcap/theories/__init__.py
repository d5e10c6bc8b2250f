"""Ready-made Lagrangians. They get no treatment that one of your own would not."""

from cupcap.theories._free import free
from cupcap.theories._maxwell import maxwell
from cupcap.theories._network import network

__all__ = ["free", "maxwell", "network"]
