"""How the shapes of values combine. A shape is () for a scalar, or (p, q) for a matrix."""

from collections.abc import Iterable

from cupcap.topology.arguments import integer

Shape = tuple[int, ...]

_SCALARS = ((), (1, 1))


def value_shape(shape: Iterable[int]) -> Shape:
    """A user's `shape` argument, checked."""
    wanted = "shape must be () for scalar values or (p, q) for p×q matrices"
    if not isinstance(shape, Iterable):
        raise TypeError(f"{wanted}, not {shape!r}")
    sizes = tuple(integer(n, "each entry of shape") for n in shape)
    if sizes and (len(sizes) != 2 or min(sizes) < 1):
        raise ValueError(f"{wanted}, not {sizes}")
    return sizes


def describe(shape: Shape) -> str:
    """'scalar', or such as '2×3'."""
    return "×".join(map(str, shape)) or "scalar"


def product_shape(a: Shape, b: Shape) -> Shape:
    """The shape of a matrix product, in which a scalar or 1×1 factor scales the other."""
    if a in _SCALARS:
        return b or a
    if b in _SCALARS:
        return a
    if a[1] != b[0]:
        raise ValueError(
            f"cannot multiply {describe(a)} values by {describe(b)} values: the first need as many "
            "columns as the second have rows"
        )
    return (a[0], b[1])


def sum_shape(a: Shape, b: Shape) -> Shape:
    """The shape of a sum. Scalar and 1×1 values add up to 1×1."""
    if a != b and not (a in _SCALARS and b in _SCALARS):
        raise ValueError(
            f"cannot combine {describe(a)} values with {describe(b)} values: they need one shape"
        )
    return a or b


def require_scalar(shape: Shape, what: str) -> None:
    """Raise ValueError unless values of this shape are single numbers."""
    if shape not in _SCALARS:
        raise ValueError(f"{what} needs scalar or 1×1 values, not {describe(shape)}")


def require_square(shape: Shape, what: str) -> None:
    """Raise ValueError unless values of this shape have a trace."""
    if shape and shape[0] != shape[1]:
        raise ValueError(f"{what} needs scalar or square values, not {describe(shape)}")
