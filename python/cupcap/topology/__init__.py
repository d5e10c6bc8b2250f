"""Complexes: which faces there are, and in what order."""

from .complex import Complex
from .grid import Grid
from .memory import require_memory

__all__ = ["Complex", "Grid", "require_memory"]
