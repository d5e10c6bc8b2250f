from enum import Enum

import numpy as np
from numpy.typing import NDArray

from .algebra import _Operand
from .topology import Grid, Mesh

class Representation(Enum):
    fundamental = 0
    adjoint = 1

class Family(Enum):
    U = 0
    SU = 1
    SO = 2

class Operator(Enum):
    curvature = 0
    coboundary = 1
    boundary = 2

class Step:
    def __init__(
        self, op: Operator, rep: Representation, weights: NDArray[np.float64], /
    ) -> None: ...

def apply_chain(
    M: Grid, steps: list[Step], group: Family | None, a: _Operand, links: _Operand, out: _Operand, /
) -> None: ...
def apply_step(
    M: Grid | Mesh, step: Step, a: _Operand, links: _Operand, out: _Operand, /
) -> None: ...
def plaquettes(M: Grid | Mesh, links: _Operand, out: _Operand, /) -> None: ...
def exponential(family: Family, x: _Operand, out: _Operand, /) -> None: ...
def haar(family: Family, x: _Operand, /) -> None: ...
def defects(family: Family, x: _Operand, out: _Operand, /) -> None: ...
def transport(links: _Operand, forwards: NDArray[np.bool_], out: _Operand, /) -> None: ...
