"""Cochains, tensors and the operators on them."""

from cupcap.algebra.cochain import Cochain
from cupcap.algebra.cohomology import betti_numbers, cohomology_basis
from cupcap.algebra.constructors import random, zeros
from cupcap.algebra.fluxes import flux, force
from cupcap.algebra.functions import cos, exp, log, sin, sqrt
from cupcap.algebra.hodge import hodge_decomposition
from cupcap.algebra.matrices import coboundary_matrix
from cupcap.algebra.operators import boundary, coboundary, sharp
from cupcap.algebra.products import cap, cop, cross, cup
from cupcap.algebra.reductions import pairing, total, trace
from cupcap.algebra.sampling import sample
from cupcap.algebra.tensor import Tensor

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
