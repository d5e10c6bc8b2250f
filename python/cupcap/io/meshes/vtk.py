"""VTK's legacy format, as text or binary: unstructured and structured grids, and polygons."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cupcap.io.meshes import vtk_cells
from cupcap.io.meshes.contents import Block, Contents, Integers
from cupcap.io.meshes.scanning import BinaryNumbers, TextNumbers, whole

_KINDS = {"float": "f4", "double": "f8", "int": "i4", "long": "i8", "vtkidtype": "i4"}
_KINDS |= {"vtktypeint32": "i4", "vtktypeint64": "i8", "short": "i2"}
_PARTS = {"VERTICES": "Verts", "LINES": "Lines", "TRIANGLE_STRIPS": "Strips", "POLYGONS": "Polys"}
_OFFSETS = re.compile(rb"(?i)\s*(?:#.*\n\s*)*OFFSETS")
_WORD = re.compile(rb"(?i)(?<!\S)(?!nan\b|inf\b)[a-z]")


def read(data: bytes) -> Contents:
    """The points and cells. Data attached to them are passed over."""
    header = re.search(rb"(?im)^[ \t\r]*(ASCII|BINARY)\s+(?:#.*\n\s*)*DATASET\s+(\w+)", data)
    if not header:
        raise ValueError("it has no line ASCII or BINARY followed by DATASET")
    file = _File(data[header.end() :], binary=header[1].upper() == b"BINARY")
    dataset = header[2].decode().upper()
    if dataset not in ("UNSTRUCTURED_GRID", "POLYDATA", "STRUCTURED_GRID"):
        raise ValueError(f"it holds {dataset}; use a Grid, or save it as an UNSTRUCTURED_GRID")
    points = file.array("POINTS", width=3).reshape(-1, 3)
    if dataset == "STRUCTURED_GRID":
        extents = TextNumbers(file.line("DIMENSIONS")[1], "DIMENSIONS").integers(3)
        return points, [vtk_cells.lattice(extents, len(points))]
    if dataset == "UNSTRUCTURED_GRID":
        cells = file.cells("CELLS")
        return points, list(vtk_cells.blocks(whole(file.array("CELL_TYPES")), *cells))
    blocks: list[Block] = []
    for keyword, part in _PARTS.items():
        if file.find(keyword):
            cells = file.cells(keyword)
            blocks += vtk_cells.blocks(np.full(len(cells[1]), vtk_cells.POLYDATA[part]), *cells)
    return points, blocks


class _File:
    """Arrays, each found by the keyword on the line before it."""

    def __init__(self, data: bytes, binary: bool) -> None:
        self._data = re.split(rb"(?i)\n[ \t]*(?:POINT|CELL)_DATA\s", data, maxsplit=1)[0]
        self._binary = binary

    def find(self, keyword: str, start: int = 0) -> re.Match[bytes] | None:
        pattern = re.compile(rb"(?i)%b[ \t]+(\w[\w \t]*)(?:#.*)?\r?\n" % keyword.encode())
        return pattern.search(self._data, start)

    def line(self, keyword: str, start: int = 0) -> re.Match[bytes]:
        if line := self.find(keyword, start):
            return line
        raise ValueError(f"it is cut short: it has no {keyword}")

    def array(self, keyword: str, width: int = 1) -> NDArray[Any]:
        line = self.line(keyword)
        return self._after(line, width * self._counts(line, 1)[0], keyword)

    def cells(self, keyword: str) -> tuple[Integers, Integers, Integers]:
        """The point numbers, and where each cell starts among them and how many it takes."""
        line = self.line(keyword)
        count, size = self._counts(line, 2)
        if _OFFSETS.match(self._data, line.end()):
            offsets = whole(self._after(self.line("OFFSETS", line.end()), count, keyword))
            nodes = whole(self._after(self.line("CONNECTIVITY", line.end()), size, keyword))
            return nodes, offsets[:-1], np.diff(offsets)
        nodes = whole(self._after(line, size, keyword))
        words, at, starts = nodes.data, 0, []
        while at < size and words[at] >= 0:
            starts.append(at + 1)
            at += 1 + words[at]
        if len(starts) != count or at != size:
            raise ValueError(f"{keyword} does not hold the {count} cells that its header promises")
        firsts = np.array(starts, dtype=np.int64)
        return nodes, firsts, nodes[firsts - 1]

    def _counts(self, line: re.Match[bytes], n: int) -> list[int]:
        return TextNumbers(b" ".join(line[1].split()[:n]), "a header line").integers(n)

    def _after(self, line: re.Match[bytes], count: int, what: str) -> NDArray[Any]:
        if self._binary:
            name = line[1].split()[-1].decode().lower()
            if not name.isdigit() and name not in _KINDS:
                raise ValueError(f"{what} has the unknown type {name}")
            kind = _KINDS.get(name, "i4")
            return BinaryNumbers(self._data, what, ">", line.end()).take(count, kind)
        text = re.sub(rb"#.*", b"", self._data[line.end() :])
        word = _WORD.search(text)
        numbers = TextNumbers(text[: word.start() if word else None], what)
        values = numbers.take(count, "")
        numbers.finish()
        return values
