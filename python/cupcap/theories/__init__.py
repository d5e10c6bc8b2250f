"""Ready-made Lagrangians. They get no treatment that one of your own would not."""

from cupcap.theories._free import free
from cupcap.theories._klein_gordon import klein_gordon
from cupcap.theories._maxwell import maxwell
from cupcap.theories._network import network
from cupcap.theories._yang_mills import yang_mills

__all__ = ["free", "klein_gordon", "maxwell", "network", "yang_mills"]
