"""The Polygon File Format, as text or binary."""

import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cupcap.io.meshes.contents import Block, Contents, Integers, Shape, polygons
from cupcap.io.meshes.scanning import BinaryNumbers, Numbers, TextNumbers, natural, shown, whole

_NAMES = {
    "i1": "char int8",
    "u1": "uchar uint8",
    "i2": "short int16",
    "u2": "ushort uint16",
    "i4": "int int32",
    "u4": "uint uint32",
    "i8": "int64",
    "u8": "uint64",
    "f4": "float float32",
    "f8": "double float64",
}
_KINDS = {name: kind for kind, names in _NAMES.items() for name in names.split()}
_ORDERS = {"ascii": "", "binary_little_endian": "<", "binary_big_endian": ">"}

# All the values of a property, and how many of them each record has.
Column = tuple[NDArray[Any], Integers]


class _Property(NamedTuple):
    name: str
    kind: str
    length_kind: str | None = None


def read(data: bytes) -> Contents:
    """The vertices, faces and edges. Other elements and properties are passed over."""
    end = re.search(rb"(?im)^[ \t]*end_header[ \t]*\r?\n", data)
    if not end:
        raise ValueError("it is cut short or not PLY: it has no end_header")
    order, layout = _header(data[: end.start()])
    body = data[end.end() :]
    numbers = BinaryNumbers(body, "the data", order) if order else TextNumbers(body, "the data")
    elements = {name: _element(numbers, n, fields) for name, n, fields in layout if n and fields}
    numbers.finish()
    vertex, face, edge = (elements.get(name, {}) for name in ("vertex", "face", "edge"))
    if not {"x", "y"} <= vertex.keys():
        raise ValueError("it has no vertices with properties x and y")
    blocks = []
    if corners := face.get("vertex_indices") or face.get("vertex_index"):
        blocks += polygons(whole(corners[0]), corners[1])
    if {"vertex1", "vertex2"} <= edge.keys():
        blocks.append(Block(Shape.SEGMENT, whole(_table(edge, ["vertex1", "vertex2"]))))
    return _table(vertex, [axis for axis in "xyz" if axis in vertex]), blocks


def _table(element: dict[str, Column], names: list[str]) -> NDArray[Any]:
    for name in names:
        if (element[name][1] != 1).any():
            raise ValueError(f"the property {name} is a list, where a number should be")
    return np.column_stack([element[name][0] for name in names])


def _header(text: bytes) -> tuple[str, list[tuple[str, int, list[_Property]]]]:
    order = ""
    layout: list[tuple[str, int, list[_Property]]] = []
    for line in text.splitlines():
        match line.decode(errors="replace").lower().split():
            case ["format", name, *_] if name in _ORDERS:
                order = _ORDERS[name]
            case ["element", name, count, *_]:
                layout.append((name, natural(count, f"the size of the element {name}"), []))
            case ["property", "list", n, kind, name, *_] if layout and {n, kind} <= _KINDS.keys():
                layout[-1][2].append(_Property(name, _KINDS[kind], _KINDS[n]))
            case ["property", kind, name, *_] if layout and kind in _KINDS:
                layout[-1][2].append(_Property(name, _KINDS[kind]))
            case ["format" | "element" | "property", *_]:
                raise ValueError(f"the header line {shown(line)} is not valid")
    return order, layout


def _element(numbers: Numbers, count: int, properties: list[_Property]) -> dict[str, Column]:
    start = numbers.position
    first = _record(numbers, properties)
    length, numbers.position = numbers.position - start, start
    # Mostly all lists are as long as those of the first record, and the element is one table.
    if count * length <= numbers.size - start:
        fields = []
        for p, values in zip(properties, first, strict=True):
            fields += [(p.length_kind or "u1", 1 if p.length_kind else 0), (p.kind, len(values))]
        table = numbers.table(count, fields)
        if all((n == x.shape[1]).all() for n, x in zip(table[::2], table[1::2], strict=True)):
            columns = zip(properties, table[1::2], strict=True)
            return {p.name: (x.ravel(), np.full(count, x.shape[1])) for p, x in columns}
        numbers.position = start
    records = [_record(numbers, properties) for _ in range(count)]
    return {
        p.name: (np.concatenate(lists), np.array([len(x) for x in lists]))
        for p, lists in zip(properties, zip(*records, strict=True), strict=True)
    }


def _record(numbers: Numbers, properties: list[_Property]) -> list[NDArray[Any]]:
    return [
        numbers.take(numbers.count(p.length_kind) if p.length_kind else 1, p.kind)
        for p in properties
    ]
