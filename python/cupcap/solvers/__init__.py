"""Finding fields that satisfy a Lagrangian's equations."""

from cupcap.solvers.errors import BlowUpError, ConvergenceError
from cupcap.solvers.files import load, save
from cupcap.solvers.flow import flow
from cupcap.solvers.marching.absorber import Absorber
from cupcap.solvers.marching.evolution import Evolution
from cupcap.solvers.solution import Solution
from cupcap.solvers.static.solve import solve

__all__ = [
    "Absorber",
    "BlowUpError",
    "ConvergenceError",
    "Evolution",
    "Solution",
    "flow",
    "load",
    "save",
    "solve",
]
