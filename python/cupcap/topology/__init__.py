"""Complexes: which faces there are, and in what order."""

from .complex import Complex
from .cubical import CubicalComplex
from .grid import Grid
from .memory import require_memory
from .mesh import Mesh
from .simplicial import SimplicialComplex

__all__ = ["Complex", "CubicalComplex", "Grid", "Mesh", "SimplicialComplex", "require_memory"]
