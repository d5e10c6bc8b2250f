"""Complexes: which faces there are, and in what order."""

from cupcap.topology.complex import Complex
from cupcap.topology.cubical import CubicalComplex
from cupcap.topology.grid import Grid
from cupcap.topology.memory import require_memory
from cupcap.topology.mesh import Mesh
from cupcap.topology.simplicial import SimplicialComplex

__all__ = ["Complex", "CubicalComplex", "Grid", "Mesh", "SimplicialComplex", "require_memory"]
