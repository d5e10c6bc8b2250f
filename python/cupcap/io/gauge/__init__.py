"""The files in which lattice QCD keeps SU(3) gauge fields."""

from cupcap.io.gauge.files import is_gauge_file, read_contents, read_gauge, write_gauge
from cupcap.io.gauge.links import link_trace

__all__ = ["is_gauge_file", "link_trace", "read_contents", "read_gauge", "write_gauge"]
