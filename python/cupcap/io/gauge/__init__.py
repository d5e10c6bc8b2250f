"""The files in which lattice QCD keeps SU(3) gauge fields."""

from .files import read_gauge, write_gauge

__all__ = ["read_gauge", "write_gauge"]
