"""The type of each operation's result, or the reason why its operands do not fit."""

from cupcap.algebra.shapes import product_shape, require_scalar, require_square, sum_shape
from cupcap.symbolic.nodes import TOP, Op, Type


def describe(a: Type) -> str:
    if a.is_tensor:
        return "a tensor"
    if a.degree is None:
        return "a matrix" if a.shape else "a number"
    if a.counts_from_top:
        return f"a cochain of codimension {TOP - a.degree}"
    return f"a cochain of degree {a.degree}"


def degree_of(a: Type, operation: str) -> int:
    if a.degree is None:
        raise TypeError(f"{operation} needs a cochain, not {describe(a)}")
    return a.degree


def of_sum(a: Type, b: Type) -> Type:
    if (a.degree, a.is_tensor) != (b.degree, b.is_tensor):
        raise ValueError(f"cannot add {describe(a)} and {describe(b)}")
    return a._replace(shape=sum_shape(a.shape, b.shape), is_complex=a.is_complex or b.is_complex)


def of_times(a: Type, b: Type) -> Type:
    if not (a.is_uniform or b.is_uniform) and (a.is_tensor or a.degree != b.degree):
        raise ValueError(
            f"cannot multiply {describe(a)} and {describe(b)} face by face; "
            "cup, cap and cop multiply cochains of different degrees"
        )
    outer = b if a.is_uniform else a
    if outer.is_tensor and (a if a.is_uniform else b).shape:
        raise TypeError("a tensor can be multiplied by a number, not by a matrix")
    shape = product_shape(a.shape, b.shape)
    return outer._replace(shape=shape, is_complex=a.is_complex or b.is_complex)


def of_product(op: Op, a: Type, b: Type) -> Type:
    if a.counts_from_top or b.counts_from_top:
        raise TypeError(
            f"evaluate a flux or force before {op.name.lower()}: the grid fixes its degree"
        )
    k, l = (degree_of(x, op.name.lower()) for x in (a, b))
    degree = {Op.CUP: k + l, Op.CAP: k - l, Op.COP: l - k, Op.CROSS: None}[op]
    shape = product_shape(a.shape, b.shape)
    return Type(degree, shape, a.is_complex or b.is_complex, is_tensor=op is Op.CROSS)


def of_function(a: Type, name: str) -> Type:
    if a.is_tensor:
        raise TypeError(f"{name} needs a cochain or a number, not a tensor")
    require_scalar(a.shape, name)
    return a


def of_trace(a: Type) -> Type:
    require_square(a.shape, "the trace")
    return a._replace(shape=())


def size_of_links(U: Type) -> int:
    if U.degree != 1 or len(U.shape) != 2 or U.shape[0] != U.shape[1]:
        raise ValueError(
            f"a gauge field has degree 1 and n×n values, not {describe(U)} with shape {U.shape}"
        )
    return U.shape[0]


def of_pairing(a: Type, b: Type) -> Type:
    if degree_of(a, "pairing") != degree_of(b, "pairing"):
        raise ValueError(f"cannot pair {describe(a)} with {describe(b)}")
    sum_shape(a.shape, b.shape)
    return Type(None)
