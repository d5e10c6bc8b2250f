"""Discrete field theory with exact conservation laws."""

from . import theories
from .algebra import (
    Cochain,
    Tensor,
    boundary,
    cap,
    coboundary,
    coboundary_matrix,
    cop,
    cos,
    cross,
    cup,
    exp,
    flux,
    force,
    log,
    pairing,
    random,
    sample,
    sharp,
    sin,
    sqrt,
    total,
    trace,
    zeros,
)
from .laws import Law, Report, check
from .solvers import BlowUpError, Evolution, Solution
from .symbolic import Constant, Expression, Field, Lagrangian, Parameter
from .topology import Grid

__version__ = "0.1.0"

__all__ = [
    "BlowUpError",
    "Cochain",
    "Constant",
    "Evolution",
    "Expression",
    "Field",
    "Grid",
    "Lagrangian",
    "Law",
    "Parameter",
    "Report",
    "Solution",
    "Tensor",
    "boundary",
    "cap",
    "check",
    "coboundary",
    "coboundary_matrix",
    "cop",
    "cos",
    "cross",
    "cup",
    "exp",
    "flux",
    "force",
    "log",
    "pairing",
    "random",
    "sample",
    "sharp",
    "sin",
    "sqrt",
    "theories",
    "total",
    "trace",
    "zeros",
]
