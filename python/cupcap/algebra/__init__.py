"""Cochains, tensors and the operators on them."""

from .cochain import Cochain
from .cohomology import betti_numbers, cohomology_basis
from .constructors import random, zeros
from .fluxes import flux, force
from .functions import cos, exp, log, sin, sqrt
from .hodge import hodge_decomposition
from .matrices import coboundary_matrix
from .operators import boundary, coboundary, sharp
from .products import cap, cop, cross, cup
from .reductions import pairing, total, trace
from .sampling import sample
from .tensor import Tensor

__all__ = [
    "Cochain",
    "Tensor",
    "betti_numbers",
    "boundary",
    "cap",
    "coboundary",
    "coboundary_matrix",
    "cohomology_basis",
    "cop",
    "cos",
    "cross",
    "cup",
    "exp",
    "flux",
    "force",
    "hodge_decomposition",
    "log",
    "pairing",
    "random",
    "sample",
    "sharp",
    "sin",
    "sqrt",
    "total",
    "trace",
    "zeros",
]
