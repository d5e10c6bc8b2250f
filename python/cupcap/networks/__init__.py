"""Networks of resistors: on any graph, and with their fields on a plane grid."""

from cupcap.networks.flow import NetworkFlow
from cupcap.networks.network import Network
from cupcap.networks.plane import PlaneNetwork

__all__ = ["Network", "NetworkFlow", "PlaneNetwork"]
