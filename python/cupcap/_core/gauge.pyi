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

def curvature(M: Grid | Mesh, links: _Operand, out: _Operand, /) -> None: ...
def plaquettes(M: Grid | Mesh, links: _Operand, out: _Operand, /) -> None: ...
def covariant_coboundary(
    M: Grid | Mesh, rep: Representation, a: _Operand, links: _Operand, out: _Operand, /
) -> None: ...
def covariant_boundary(
    M: Grid | Mesh,
    rep: Representation,
    weights: NDArray[np.float64],
    a: _Operand,
    links: _Operand,
    out: _Operand,
    /,
) -> None: ...
def project(family: Family, a: _Operand, links: _Operand, out: _Operand, /) -> None: ...
def exponential(family: Family, x: _Operand, out: _Operand, /) -> None: ...
def haar(family: Family, x: _Operand, /) -> None: ...
def defects(family: Family, x: _Operand, out: _Operand, /) -> None: ...
def transport(
    links: _Operand, edges: NDArray[np.int64], forwards: NDArray[np.bool_], out: _Operand, /
) -> None: ...
