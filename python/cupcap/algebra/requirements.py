"""Refuse operands that do not belong together."""

from collections.abc import Iterable
from typing import Protocol

from cupcap.topology import Complex, Grid
from cupcap.topology.arguments import integer


class OnFaces(Protocol):
    """Values on the faces of one degree."""

    @property
    def complex(self) -> Complex: ...
    @property
    def degree(self) -> int: ...


def require_complex(M: object) -> Complex:
    """M, if it is a complex."""
    if not isinstance(M, Complex):
        raise TypeError(f"M must be a complex, such as a Grid, not {type(M).__name__}")
    return M


def require_grid(M: object, what: str) -> Grid:
    """M, if it is a grid."""
    if not isinstance(M, Grid):
        raise TypeError(f"{what} needs a Grid, not {type(M).__name__}")
    return M


def require_same_complex(a: Complex, b: Complex, what: str) -> None:
    """Raise ValueError unless the complexes are equal."""
    if a != b:
        raise ValueError(f"{what} needs operands on one complex, not on {a} and {b}")


def require_alike(a: OnFaces, b: OnFaces, what: str) -> None:
    """Raise ValueError unless the operands have their values on the same faces."""
    require_same_complex(a.complex, b.complex, what)
    if a.degree != b.degree:
        raise ValueError(f"{what} needs cochains of one degree, not {a.degree} and {b.degree}")


def axis_set(dim: int, k: int, axes: Iterable[int]) -> tuple[int, ...]:
    """`axes` as a tuple, if they are k of the `dim` axes, in order."""
    if not isinstance(axes, Iterable):
        raise TypeError(f"axes must be a tuple such as (0,) or (0, 2), not {axes!r}")
    chosen = tuple(integer(axis, "each axis") for axis in axes)
    if len(chosen) != k or list(chosen) != sorted(set(chosen) & set(range(dim))):
        raise ValueError(f"axes must be {k} increasing numbers from 0 to {dim - 1}, not {chosen}")
    return chosen
