"""The public face of an expression graph."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from cupcap.algebra import Cochain
from cupcap.algebra.dispatch import Symbolic
from cupcap.algebra.shapes import require_scalar
from cupcap.symbolic import facewise, operators
from cupcap.symbolic.binding import require_fit
from cupcap.symbolic.evaluation import evaluate
from cupcap.symbolic.nodes import FUNCTIONS, Node, Op, declared_dtype
from cupcap.symbolic.notation import Latex, Unicode
from cupcap.symbolic.printing import formula

MAX_DEPTH = 500

_OPERATORS: Mapping[str, Callable[..., Node]] = {
    "coboundary": operators.coboundary,
    "boundary": operators.boundary,
    "sharp": operators.sharp,
    "trace": facewise.trace,
    "curvature": operators.curvature,
    "covariant_coboundary": partial(operators.covariant, Op.COVARIANT_COBOUNDARY),
    "covariant_boundary": partial(operators.covariant, Op.COVARIANT_BOUNDARY),
    "project": operators.project,
    "total": operators.total,
    "pairing": operators.pairing,
    "flux": partial(operators.transport, Op.FLUX),
    "force": partial(operators.transport, Op.FORCE),
    **{
        name: partial(operators.product, Op[name.upper()])
        for name in ("cup", "cap", "cop", "cross")
    },
    **{name: partial(facewise.function, name) for name in FUNCTIONS},
}


class Expression(Symbolic):
    """A formula in fields, parameters and constants. It is built by the operators, not directly."""

    __array_ufunc__ = None

    def __init__(self, node: Node) -> None:
        self._node = node

    @staticmethod
    def _apply(name: str, *operands: object, **options: object) -> Any:
        return _checked(_OPERATORS[name](*map(as_node, operands), **options))

    @property
    def degree(self) -> int | None:
        """The degree of its value; None if that is no cochain of a fixed degree."""
        return None if self._node.type.counts_from_top else self._node.type.degree

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the value on one face."""
        return self._node.type.shape

    @property
    def dtype(self) -> type:
        """float or complex; for a field, as it is declared."""
        return declared_dtype(self._node) if self._node.op is Op.FIELD else self._node.type.dtype

    @property
    def H(self) -> Expression:
        """The conjugate transpose of the value on each face."""
        return _checked(facewise.adjoint(self._node))

    @property
    def real(self) -> Expression:
        """The real part of each entry."""
        return _checked(facewise.real(self._node))

    @property
    def imag(self) -> Expression:
        """The imaginary part of each entry."""
        return _checked(facewise.imag(self._node))

    def evaluate(self, values: Mapping[Any, Cochain]) -> Any:
        """The cochain, tensor or number that results when each field takes its value."""
        return evaluate(self._node, bind(values))

    def latex(self) -> str:
        """The formula in LaTeX, without dollar signs."""
        return formula(self._node, Latex())

    def __repr__(self) -> str:
        return formula(self._node, Unicode())

    def _repr_latex_(self) -> str:
        return f"${self.latex()}$"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Expression) and self._node is other._node

    def __hash__(self) -> int:
        return hash(self._node)

    def __neg__(self) -> Expression:
        return _checked(facewise.scale(-1, self._node))

    def __pos__(self) -> Expression:
        return self

    def __add__(self, other: object) -> Expression:
        return _checked(facewise.add(*_summands(self, other)))

    def __radd__(self, other: object) -> Expression:
        return _checked(facewise.add(*_summands(other, self)))

    def __sub__(self, other: object) -> Expression:
        return _checked(facewise.subtract(*_summands(self, other)))

    def __rsub__(self, other: object) -> Expression:
        return _checked(facewise.subtract(*_summands(other, self)))

    def __mul__(self, other: object) -> Expression:
        return _checked(facewise.times(self._node, as_node(other)))

    def __rmul__(self, other: object) -> Expression:
        return _checked(facewise.times(as_node(other), self._node))

    def __matmul__(self, other: object) -> Expression:
        return _checked(facewise.times(self._node, matrix_node(other)))

    def __rmatmul__(self, other: object) -> Expression:
        return _checked(facewise.times(matrix_node(other), self._node))

    def __truediv__(self, other: object) -> Expression:
        return _checked(facewise.times(self._node, _reciprocal(as_node(other))))

    def __rtruediv__(self, other: object) -> Expression:
        return _checked(facewise.times(as_node(other), _reciprocal(self._node)))

    def __pow__(self, exponent: object) -> Expression:
        return _checked(facewise.power(self._node, as_node(exponent)))


def _checked(node: Node) -> Expression:
    if node.depth > MAX_DEPTH:
        raise ValueError(
            f"the expression is nested more than {MAX_DEPTH} operations deep, which is the limit "
            "(a sum counts as one, however long)"
        )
    return Expression(node)


def as_node(x: object) -> Node:
    """The graph of an expression or a number."""
    if isinstance(x, Expression):
        return x._node
    if isinstance(x, numbers.Number) or (isinstance(x, np.ndarray) and x.ndim == 0):
        return facewise.number(facewise.plain(x))
    if isinstance(x, Cochain):
        raise TypeError(
            "a cochain cannot be part of an expression; declare a Field for it, and pass the "
            "cochain as that field's value"
        )
    hint = "; use @ to multiply by a matrix" if isinstance(x, np.ndarray | list) else ""
    raise TypeError(f"expected an expression or a number, not {type(x).__name__}{hint}")


def matrix_node(x: object) -> Node:
    if isinstance(x, Expression | Cochain):
        raise TypeError("@ multiplies by a constant matrix; use * to multiply face by face")
    array = np.asarray(x)
    if array.ndim != 2 or not array.size or array.dtype.kind not in "biufc":
        raise ValueError(
            f"expected a matrix of numbers, not an array of {array.dtype} of shape {array.shape}"
        )
    return facewise.matrix(array.tolist())


def _summands(a: object, b: object) -> tuple[Node, Node]:
    """Both operands, a number being spread over the faces of the other."""

    def spread(x: Node, other: Node) -> Node:
        if not x.type.is_uniform or other.type.is_uniform:
            return x
        if facewise.as_number(x) == 0:  # Python's sum() starts from it.
            return facewise.zero(other.type)
        require_scalar(other.type.shape, "adding a number")
        return facewise.times(x, facewise.one(other.type.degree))

    x, y = as_node(a), as_node(b)
    return spread(x, y), spread(y, x)


def _reciprocal(x: Node) -> Node:
    value = facewise.as_number(x)
    if value == 0:
        raise ValueError("cannot divide an expression by zero")
    return facewise.power(x, facewise.number(-1)) if value is None else facewise.number(1 / value)


def field_node(field: object, what: str) -> Node:
    if not isinstance(field, Expression) or field._node.op is not Op.FIELD:
        raise TypeError(f"{what} must be a Field, not {field!r}")
    return field._node


def by_field(entries: object, what: str) -> dict[Node, Any]:
    """A user's dictionary, keyed by the nodes of its fields."""
    if not isinstance(entries, Mapping):
        raise TypeError(f"{what} must be a dict keyed by fields, not {type(entries).__name__}")
    return {field_node(key, f"each key of {what}"): value for key, value in entries.items()}


def bind(values: object, what: str = "values") -> dict[Node, Cochain]:
    """A user's {field: cochain}, with each cochain checked against its field."""
    return {f: require_fit(f, value, "the value") for f, value in by_field(values, what).items()}
