"""Expression graphs as plain data."""

from __future__ import annotations

import threading
import weakref
from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, NamedTuple

import numpy as np

from cupcap.gauge import Group
from cupcap.symbolic.graph import walk

TOP = 1 << 20
"""Stands for the dimension in the degree of a flux or force, until a grid fixes it."""


class Op(Enum):
    """What a node does. The comments say what its `detail` holds."""

    FIELD = auto()  # a Declaration
    PARAMETER = auto()  # (name, value)
    CONSTANT = auto()  # (name, ((axes, value), ...)), a matrix being a tuple of rows
    MATRIX = auto()  # a tuple of rows
    ONE = auto()  # the number 1, or the identity matrix, on every face
    SUM = auto()  # one coefficient for each operand; zero has no operands
    TIMES = auto()
    POWER = auto()
    FUNCTION = auto()  # its name
    ADJOINT = auto()
    REAL = auto()
    IMAG = auto()
    TRACE = auto()
    COBOUNDARY = auto()
    BOUNDARY = auto()
    SHARP = auto()  # whether it is the inverse
    CUP = auto()
    CAP = auto()
    COP = auto()
    CURVATURE = auto()
    COVARIANT_COBOUNDARY = auto()  # the representation
    COVARIANT_BOUNDARY = auto()  # the representation
    PROJECT = auto()  # the group
    CROSS = auto()
    TOTAL = auto()
    PAIRING = auto()
    FLUX = auto()  # the axis
    FORCE = auto()  # the axis


FUNCTIONS = ("sin", "cos", "exp", "log", "sqrt")

GAUGE_OPS = (Op.CURVATURE, Op.COVARIANT_COBOUNDARY, Op.COVARIANT_BOUNDARY, Op.PROJECT)
"""Their last operand is the gauge field."""


class Declaration(NamedTuple):
    name: str
    group: Group | None = None
    is_single: bool = False

    def __str__(self) -> str:
        return self.name


class Type(NamedTuple):
    """What a node evaluates to. Without a degree it is a tensor, or else a number or matrix."""

    degree: int | None
    shape: tuple[int, ...] = ()
    is_complex: bool = False
    is_tensor: bool = False

    @property
    def dtype(self) -> type:
        return complex if self.is_complex else float

    @property
    def is_uniform(self) -> bool:
        """Whether it is one number or matrix, rather than one for each face."""
        return self.degree is None and not self.is_tensor

    @property
    def counts_from_top(self) -> bool:
        return (self.degree or 0) > TOP // 2

    @property
    def is_scalar(self) -> bool:
        return self.shape in ((), (1, 1))


@dataclass(frozen=True, eq=False, repr=False)
class Node:
    """One operation. Equal nodes are the same object, so comparing them never recurses."""

    op: Op
    type: Type
    operands: tuple[Node, ...]
    detail: Any
    depth: int
    fields: frozenset[Node]
    """The fields strictly below this node."""

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy must be made by `make` too. The list is flat, so depth is no limit."""
        positions = {node: i for i, node in enumerate(walk([self]))}
        rows = [(x.op, x.type, [positions[y] for y in x.operands], x.detail) for x in positions]
        return _remade, (rows,)

    def depends_on(self, fields: Iterable[Node]) -> bool:
        return any(field is self or field in self.fields for field in fields)


_nodes: weakref.WeakValueDictionary[object, Node] = weakref.WeakValueDictionary()
_lock = threading.RLock()


def make(op: Op, result: Type, *operands: Node, detail: Any = None) -> Node:
    """The node with exactly these parts. It neither checks nor simplifies them."""
    key = (op, result, tuple(map(id, operands)), detail)
    with _lock:
        node = _nodes.get(key)
        if node is None:
            depth = 1 + max((x.depth for x in operands), default=0)
            fields = frozenset().union(*({x} if x.op is Op.FIELD else x.fields for x in operands))
            node = _nodes[key] = Node(op, result, operands, detail, depth, fields)
        return node


def _remade(rows: Iterable[tuple[Op, Type, list[int], Any]]) -> Node:
    nodes: list[Node] = []
    for op, result, operands, detail in rows:
        nodes.append(make(op, result, *(nodes[i] for i in operands), detail=detail))
    return nodes[-1]


def fields_of(root: Node) -> list[Node]:
    """The fields of an expression, in order of appearance."""
    return [node for node in walk([root]) if node.op is Op.FIELD]


def group_of(field: Node) -> Group | None:
    """The group in which a gauge field takes its values."""
    declaration: Declaration = field.detail
    return declaration.group


def is_single(field: Node) -> bool:
    """Whether a field is declared in single precision. Its `Type` does not tell."""
    declaration: Declaration = field.detail
    return declaration.is_single


def declared_dtype(field: Node) -> type:
    if is_single(field):
        return np.complex64 if field.type.is_complex else np.float32
    return field.type.dtype
