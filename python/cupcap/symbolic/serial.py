"""Lagrangians and fields as data that JSON can hold. Files store it, so its words never change."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from cupcap.algebra.shapes import sum_shape, value_shape
from cupcap.gauge import Group
from cupcap.symbolic import facewise, operators
from cupcap.symbolic.expression import Expression, matrix_node
from cupcap.symbolic.graph import walk
from cupcap.symbolic.lagrangian import Lagrangian
from cupcap.symbolic.nodes import FUNCTIONS, Node, Op, Type, group_of, make
from cupcap.symbolic.symbols import Constant, Field, GaugeField, Parameter, field_of
from cupcap.topology.arguments import flag, integer

Data = dict[str, Any]

# Whatever can stand in a density, with its number of operands. A sum takes any number.
_OPS: dict[str, tuple[Op, int | None]] = {
    "field": (Op.FIELD, 0),
    "parameter": (Op.PARAMETER, 0),
    "constant": (Op.CONSTANT, 0),
    "matrix": (Op.MATRIX, 0),
    "one": (Op.ONE, 0),
    "sum": (Op.SUM, None),
    "times": (Op.TIMES, 2),
    "power": (Op.POWER, 2),
    "function": (Op.FUNCTION, 1),
    "adjoint": (Op.ADJOINT, 1),
    "real": (Op.REAL, 1),
    "imag": (Op.IMAG, 1),
    "trace": (Op.TRACE, 1),
    "coboundary": (Op.COBOUNDARY, 1),
    "boundary": (Op.BOUNDARY, 1),
    "sharp": (Op.SHARP, 1),
    "cup": (Op.CUP, 2),
    "cap": (Op.CAP, 2),
    "cop": (Op.COP, 2),
    "curvature": (Op.CURVATURE, 1),
    "covariant_coboundary": (Op.COVARIANT_COBOUNDARY, 2),
    "covariant_boundary": (Op.COVARIANT_BOUNDARY, 2),
}
_NAMES = {op: name for name, (op, _) in _OPS.items()}
# The key under which an operation keeps its detail, and the values that it may have.
_CHOICES: dict[Op, tuple[str, tuple[object, ...]]] = {
    Op.FUNCTION: ("name", FUNCTIONS),
    Op.SHARP: ("inverse", (False, True)),
    Op.COVARIANT_COBOUNDARY: ("rep", ("fundamental", "adjoint")),
    Op.COVARIANT_BOUNDARY: ("rep", ("fundamental", "adjoint")),
}


def to_data(L: Lagrangian) -> list[Data]:
    """The nodes of the density, each after its operands, which it names by their positions."""
    positions = {node: i for i, node in enumerate(walk([L._density]))}
    return [{"op": _NAMES[node.op]} | _parts(node, positions) for node in positions]


def from_data(data: Any) -> Lagrangian:
    """The very graph that `to_data` was given: simplifying it again might change its rounding."""
    with _parsing("Lagrangian"):
        nodes: list[Node] = []
        for entry in data:
            nodes.append(_node(entry, nodes))
        if nodes[-1].type != Type(0):
            raise ValueError("the density is not one real number on each vertex")
        L = Lagrangian.__new__(Lagrangian)
        L._density = nodes[-1]
        return L


def field_to_data(node: Node) -> Data:
    field = field_of(node)
    if group := group_of(node):
        return {"name": field.name, "group": group._family, "n": group.n}
    return {
        "name": field.name,
        "degree": field.degree,
        "shape": list(field.shape),
        "complex": node.type.is_complex,
        "single": node.detail.is_single,
    }


def field_from_data(data: Any) -> Node:
    with _parsing("field"):
        if "group" in data:
            return GaugeField(data["name"], Group(data["group"], data["n"]))._node
        codes = "fF" if flag(data["single"], "single") else "dD"
        dtype = codes[flag(data["complex"], "complex")]
        return Field(data["name"], data["degree"], data["shape"], dtype)._node


@contextmanager
def _parsing(what: str) -> Iterator[None]:
    try:
        yield
    except KeyError as error:
        raise ValueError(f"the stored {what} is malformed: it lacks {error}") from None
    except (ValueError, TypeError, IndexError, AttributeError, ArithmeticError) as error:
        raise ValueError(f"the stored {what} is malformed: {error}") from None


def _parts(node: Node, positions: dict[Node, int]) -> Data:
    match node.op:
        case Op.FIELD:
            return field_to_data(node)
        case Op.PARAMETER:
            return {"name": node.detail[0], "value": _to_value(node.detail[1])}
        case Op.MATRIX:
            return {"value": _to_value(node.detail)}
        case Op.CONSTANT:
            components = [[list(axes), _to_value(x)] for axes, x in node.detail[1]]
            return {"name": node.detail[0], "degree": node.type.degree, "components": components}
    parts: Data = {
        "operands": [positions[x] for x in node.operands],
        "degree": node.type.degree,
        "shape": list(node.type.shape),
        "complex": node.type.is_complex,
    }
    if node.op is Op.SUM:
        parts["coefficients"] = _to_value(node.detail)
    elif node.op in _CHOICES:
        parts[_CHOICES[node.op][0]] = node.detail
    return parts


def _node(entry: Any, earlier: Sequence[Node]) -> Node:
    if entry["op"] not in _OPS:
        raise ValueError(f"there is no operation {entry['op']!r}")
    op, count = _OPS[entry["op"]]
    match op:
        case Op.FIELD:
            return field_from_data(entry)
        case Op.PARAMETER:
            return Parameter(entry["name"], _number(entry["value"]))._node
        case Op.MATRIX:
            return matrix_node(_value(entry["value"]))
        case Op.CONSTANT:
            components = {tuple(axes): _value(x) for axes, x in entry["components"]}
            return Constant(entry["name"], entry["degree"], components)._node
    detail = _detail(op, entry)
    positions = [integer(i, "an operand") for i in entry["operands"]]
    count = len(detail) if count is None else count
    if len(positions) != count or not all(0 <= i < len(earlier) for i in positions):
        raise ValueError(f"{entry['op']} needs {count} earlier nodes, not {positions}")
    degree = None if entry["degree"] is None else integer(entry["degree"], "a degree")
    result = Type(degree, value_shape(entry["shape"]), flag(entry["complex"], "complex"))
    return _type_checked(make(op, result, *(earlier[i] for i in positions), detail=detail))


def _detail(op: Op, entry: Any) -> Any:
    if op is Op.SUM:
        return tuple(map(_number, entry["coefficients"]))
    if op not in _CHOICES:
        return None
    key, choices = _CHOICES[op]
    if entry[key] not in choices:
        raise ValueError(f"{key} must be one of {choices}, not {entry[key]!r}")
    return choices[choices.index(entry[key])]


def _type_checked(node: Node) -> Node:
    """Building it as a user would makes every check, and tells which type it should have."""
    built = operators.rebuild(node, node.operands).type
    sum_shape(built.shape, node.type.shape)
    if built.degree != node.type.degree or built.is_complex > node.type.is_complex:
        raise ValueError(f"{Expression(node)} does not have the type that is stored with it")
    return node


def _to_value(x: Any) -> Any:
    if isinstance(x, tuple):
        return list(map(_to_value, x))
    return {"re": x.real, "im": x.imag} if isinstance(x, complex) else x


def _value(x: Any) -> Any:
    """A number or a matrix."""
    return [list(map(_number, row)) for row in x] if isinstance(x, list) else _number(x)


def _number(x: Any) -> complex:
    parts = (x["re"], x["im"]) if isinstance(x, dict) else (x,)
    if not all(type(part) in (int, float) for part in parts):
        raise ValueError(f"{x!r} is not a number")
    return facewise.plain(complex(*parts))
