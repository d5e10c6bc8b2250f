"""The named leaves of expressions."""

import numbers
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from cupcap.algebra.shapes import value_shape
from cupcap.gauge import Group
from cupcap.symbolic import facewise
from cupcap.symbolic.expression import Expression, matrix_node
from cupcap.symbolic.nodes import Declaration, Node, Op, Type, declared_dtype, group_of, make
from cupcap.topology.arguments import integer


class Field(Expression):
    """An unknown or given cochain. Fields that are declared alike are equal.

    `shape` is that of the value on one face: () for a scalar or (p, q) for a matrix. A multiplet
    of n scalars has shape (1, n). With a `dtype` of float32 or complex64, solvers find the field in
    single precision.
    """

    def __init__(
        self, name: str, degree: int = 0, shape: Sequence[int] = (), dtype: DTypeLike = float
    ) -> None:
        kind, code = np.dtype(dtype).kind, np.dtype(dtype).char
        if code not in "dDfF":
            raise TypeError(
                f"dtype must be float or complex, or float32 or complex64, not {np.dtype(dtype)}"
            )
        result = Type(_degree(degree), value_shape(shape), is_complex=kind == "c")
        declaration = Declaration(_name(name), is_single=code in "fF")
        super().__init__(make(Op.FIELD, result, detail=declaration))

    @property
    def name(self) -> str:
        """The name as it was given; formulas show one such as "phi" as a Greek letter."""
        return str(self._node.detail)


class GaugeField(Field):
    """A field that holds an element of `group` on each edge."""

    def __init__(self, name: str, group: Group) -> None:
        if not isinstance(group, Group):
            raise TypeError(f"group must be a group such as SU(2), not {group!r}")
        result = Type(1, (group.n, group.n), group._is_complex)
        Expression.__init__(self, make(Op.FIELD, result, detail=Declaration(_name(name), group)))
        self._group = group

    @property
    def group(self) -> Group:
        """The group in which the links lie."""
        return self._group


class Parameter(Expression):
    """A number that keeps its name in formulas."""

    def __init__(self, name: str, value: complex) -> None:
        if not isinstance(value, numbers.Number):
            raise TypeError(f"the value of {name} must be a number, not {type(value).__name__}")
        value = facewise.plain(value)
        result = Type(None, is_complex=isinstance(value, complex))
        super().__init__(make(Op.PARAMETER, result, detail=(_name(name), value)))

    @property
    def name(self) -> str:
        """The name as it was given; formulas show one such as "phi" as a Greek letter."""
        return str(self._node.detail[0])

    @property
    def value(self) -> complex:
        """A float, or a complex number if it has an imaginary part."""
        return facewise.plain(self._node.detail[1])


class Constant(Expression):
    """A constant form on a grid: each face holds the value for its axes times its own volume.

    `components` maps increasing tuples of axes to numbers or matrices. Axes that are not listed
    hold 0, and axes that a grid does not have are left out on it.
    """

    def __init__(
        self, name: str, degree: int, components: Mapping[tuple[int, ...], ArrayLike]
    ) -> None:
        degree = _degree(degree)
        if not isinstance(components, Mapping):
            raise TypeError(f"the components of {name} must be a dict such as {{(0,): 1.0}}")
        values = {
            _axes(axes, degree): matrix_node(x).detail if np.ndim(x) else facewise.plain(x)
            for axes, x in components.items()
        }
        shapes = {np.shape(x) for x in values.values()} or {()}
        if len(shapes) > 1:
            raise ValueError(f"the components of {name} differ in shape: {sorted(shapes)}")
        result = Type(degree, shapes.pop(), any(map(np.iscomplexobj, values.values())))
        detail = (_name(name), tuple(sorted(values.items())))
        super().__init__(make(Op.CONSTANT, result, detail=detail))

    @property
    def name(self) -> str:
        """The name as it was given; formulas show one such as "phi" as a Greek letter."""
        return str(self._node.detail[0])


def _name(name: object) -> str:
    if not isinstance(name, str):
        raise TypeError(f"name must be a string, not {type(name).__name__}")
    if not name.strip() or not name.isprintable():
        raise ValueError(f"name must be printable and not empty, but it is {name!r}")
    return name


def _degree(degree: int) -> int:
    degree = integer(degree, "degree")
    if degree < 0:
        raise ValueError(f"degree must be 0 or more, not {degree}")
    return degree


def _axes(key: Any, degree: int) -> tuple[int, ...]:
    axes = tuple(integer(x, "each axis") for x in (key if isinstance(key, tuple) else (key,)))
    if len(axes) != degree or list(axes) != sorted(set(axes)) or min(axes, default=0) < 0:
        raise ValueError(f"each key must be a tuple of {degree} increasing axes, not {key!r}")
    return axes


def field_of(node: Node) -> Field:
    if group := group_of(node):
        return GaugeField(node.detail.name, group)
    return Field(node.detail.name, node.type.degree or 0, node.type.shape, declared_dtype(node))
