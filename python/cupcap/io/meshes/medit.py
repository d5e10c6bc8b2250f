"""Medit's format, as text (.mesh) or binary (.meshb)."""

import re
from collections.abc import Iterator

import numpy as np

from cupcap.io.meshes.contents import Block, Contents, Integers, Shape
from cupcap.io.meshes.scanning import BinaryNumbers, Numbers, TextNumbers, uncommented, whole

_CELLS = {
    "edges": (Shape.SEGMENT, 2),
    "edgesp2": (Shape.SEGMENT, 3),
    "triangles": (Shape.TRIANGLE, 3),
    "trianglesp2": (Shape.TRIANGLE, 6),
    "quadrilaterals": (Shape.QUADRILATERAL, 4),
    "quads": (Shape.QUADRILATERAL, 4),
    "quadrilateralsq2": (Shape.QUADRILATERAL, 9),
    "tetrahedra": (Shape.TETRAHEDRON, 4),
    "tetrahedrap2": (Shape.TETRAHEDRON, 10),
    "pyramids": (Shape.PYRAMID, 5),
    "prisms": (Shape.PRISM, 6),
    "pentahedra": (Shape.PRISM, 6),
    "hexahedra": (Shape.HEXAHEDRON, 8),
    "hexaedra": (Shape.HEXAHEDRON, 8),
    "hexahedraq2": (Shape.HEXAHEDRON, 27),
}
_CODES = {
    3: "dimension",
    4: "vertices",
    5: "edges",
    6: "triangles",
    7: "quadrilaterals",
    8: "tetrahedra",
    9: "prisms",
    10: "hexahedra",
    24: "trianglesp2",
    25: "edgesp2",
    27: "quadrilateralsq2",
    30: "tetrahedrap2",
    33: "hexahedraq2",
    49: "pyramids",
}
_END = 54


def read(data: bytes) -> Contents:
    """The vertices and cells. Each reference other than 0 is a group."""
    order = {b"\1\0\0\0": "<", b"\0\0\0\1": ">"}.get(data[:4])
    version = BinaryNumbers(data, "the header", order, 4).count() if order else 2
    real, integer = "f4" if version == 1 else "f8", "i8" if version == 4 else "i4"
    dim, points, blocks = 3, np.empty((0, 3)), list[Block]()
    for name, numbers in _binary(data, order, version) if order else _text(data):
        if name == "dimension":
            if (dim := numbers.count()) not in (1, 2, 3):
                raise ValueError(f"its dimension is {dim}, not 1, 2 or 3")
            continue
        count = numbers.count(integer)
        if name == "vertices":
            if len(points):
                raise ValueError("it has two sections Vertices")
            points, references = numbers.table(count, [(real, dim), (integer, 1)])
            shape, cells = Shape.POINT, np.arange(count)[:, None]
        else:
            shape, nodes = _CELLS[name]
            cells, references = numbers.table(count, [(integer, nodes), (integer, 1)])
            cells = whole(cells) - 1
        if not order:
            numbers.finish()
        blocks += _by_reference(shape, cells, whole(references[:, 0]))
    return points, blocks


def _text(data: bytes) -> Iterator[tuple[str, Numbers]]:
    pieces = re.split(rb"(?i)(?<!\S)(?!nan\b|inf\b)([a-z]\w+)", uncommented(data))
    names = [name.decode().lower() for name in pieces[1::2]]
    # Some writers leave out End, but they do finish their last line.
    if "end" not in names and (pieces[-1].rstrip(b" \t")[-1:] != b"\n" or not pieces[-1].strip()):
        raise ValueError("it is cut short: it stops in mid-line, with no End")
    for name, body in zip(names, pieces[2::2], strict=True):
        if name in _CELLS or name in ("dimension", "vertices"):
            yield name, TextNumbers(body, f"the section {name.title()}")
        elif re.fullmatch(r"\w+[pq]\d", name):
            raise ValueError(f"it has cells of the unknown type {name}; save it at order 1 or 2")


def _binary(data: bytes, order: str, version: int) -> Iterator[tuple[str, Numbers]]:
    numbers = BinaryNumbers(data, "the file", order, 8)
    while (code := numbers.count()) != _END:
        following = numbers.count("i8" if version >= 3 else "i4")
        if following < numbers.position:
            raise ValueError("its sections are not in order")
        if code in _CODES:
            yield _CODES[code], numbers
        numbers.position = following


def _by_reference(shape: Shape, cells: Integers, references: Integers) -> Iterator[Block]:
    order = np.argsort(references, kind="stable")
    values, starts = np.unique(references[order], return_index=True)
    for value, rows in zip(values, np.split(order, starts)[1:], strict=True):
        yield Block(shape, cells[rows], (str(value),) if value else ())
