"""STL, as text or binary."""

import re

import numpy as np

from cupcap.io.meshes.contents import Block, Contents, Reals, Shape
from cupcap.io.meshes.scanning import BinaryNumbers, reals


def read(data: bytes) -> Contents:
    """The triangles, with equal points merged. Those that merging collapses are left out."""
    # A binary file may start with "solid" too, but its count of triangles holds a zero byte.
    is_text = b"\0" not in data[:200] and b"solid" in data.lower()
    corners = _text(data.lower()) if is_text else _binary(data)
    points, cells = np.unique(corners.reshape(-1, 3), axis=0, return_inverse=True)
    cells = cells.reshape(-1, 3)
    return points, [Block(Shape.TRIANGLE, cells[(cells != np.roll(cells, 1, 1)).all(1)])]


def _text(text: bytes) -> Reals:
    if not re.search(rb"end\s*solid", text[text.rfind(b"vertex ") + 1 :]):
        raise ValueError("it is cut short: it has no endsolid")
    text = re.sub(rb"(?m)(^[ \t\r]*(end)?solid|#).*", b"", text)
    corners = re.findall(rb"\bvertex\s+(\S+)\s+(\S+)\s+(\S+)", text)
    if len(corners) != 3 * len(re.findall(rb"\bouter\s+loop", text)):
        raise ValueError("a facet does not have three vertices")
    return reals([x for corner in corners for x in corner])


def _binary(data: bytes) -> Reals:
    numbers = BinaryNumbers(data, "the list of triangles", "<", 80)
    corners = numbers.table(numbers.count("u4"), [("f4", 3), ("f4", 9), ("u2", 1)])[1]
    if data[numbers.position :].strip(b"\0 \r\n") and numbers.size - numbers.position >= 50:
        numbers.finish()
    return corners.astype(np.float64)
