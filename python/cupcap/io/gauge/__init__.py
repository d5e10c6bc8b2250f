"""The files in which lattice QCD keeps SU(3) gauge fields."""

from .files import is_gauge_file, read_contents, read_gauge, write_gauge
from .links import link_trace

__all__ = ["is_gauge_file", "link_trace", "read_contents", "read_gauge", "write_gauge"]
