"""Finding fields that satisfy a Lagrangian's equations."""

from cupcap.solvers.errors import BlowUpError
from cupcap.solvers.marching.evolution import Evolution
from cupcap.solvers.solution import Solution

__all__ = ["BlowUpError", "Evolution", "Solution"]
