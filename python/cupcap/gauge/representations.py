"""How a group of n×n matrices acts on values of a given shape."""

from typing import Literal

from cupcap.algebra.shapes import Shape, describe

Representation = Literal["fundamental", "adjoint"]


def resolve(shape: Shape, n: int, rep: object) -> Representation:
    """The representation of values of this shape: `rep`, or the only one that fits."""
    if rep is not None and not (isinstance(rep, str) and rep in ("fundamental", "adjoint")):
        error = ValueError if isinstance(rep, str) else TypeError
        raise error(f"rep must be 'fundamental' or 'adjoint', not {rep!r}")
    rows, columns = shape or (1, 1)
    if columns != n:
        raise ValueError(
            f"a group of {n}×{n} matrices cannot act on {describe(shape)} values: it acts on the "
            f"right, so they need the shape (p, {n})"
        )
    if rep is None and rows == n:
        raise ValueError(
            f"rep must be given for {describe(shape)} values: 'fundamental' if they transform as "
            "a g, or 'adjoint' if as g* a g"
        )
    if rep == "adjoint" and rows != n:
        raise ValueError(
            f"rep='adjoint' needs {n}×{n} values, not {describe(shape)}; use 'fundamental'"
        )
    return "adjoint" if rep == "adjoint" else "fundamental"


def matrix_size(shape: Shape, degree: int, wanted: int, name: str) -> int:
    """The n of a field of n×n matrices, which must have the degree `wanted`."""
    rows, columns = shape or (1, 1)
    if degree != wanted or rows != columns:
        raise ValueError(
            f"{name} must be a {wanted}-cochain of square matrices, not a {degree}-cochain of "
            f"{describe(shape)} values"
        )
    return rows
