"""VTK's XML formats for unstructured grids (.vtu) and polygons (.vtp)."""

import base64
import binascii
import lzma
import re
import sys
import zlib
from functools import partial
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
from numpy.typing import NDArray

from cupcap.io.meshes import vtk_cells
from cupcap.io.meshes.contents import Block, Contents
from cupcap.io.meshes.scanning import BinaryNumbers, natural, reals, whole
from cupcap.io.text import parse_xml

# A stream may ask for any size of dictionary. The highest preset needs half of this.
_LZMA_MEMORY = 1 << 27
_DECOMPRESSORS: dict[str, Any] = {
    "vtkZLibDataCompressor": zlib.decompressobj,
    "vtkLZMADataCompressor": partial(lzma.LZMADecompressor, memlimit=_LZMA_MEMORY),
}
_KINDS = {f"Int{8 * n}": f"i{n}" for n in (1, 2, 4, 8)} | {"Float32": "f4", "Float64": "f8"}
_KINDS |= {f"UInt{8 * n}": f"u{n}" for n in (1, 2, 4, 8)}


def read(data: bytes) -> Contents:
    """The points and cells of all pieces. Data attached to them are passed over."""
    file = _File(data)
    points, blocks = np.empty((0, 3)), list[Block]()
    for piece in file.root.iter("Piece"):
        if not (size := _count(piece, "NumberOfPoints")):
            continue
        for part in ("Cells", *vtk_cells.POLYDATA):
            if not (count := _count(piece, f"NumberOf{part}")):
                continue
            nodes = whole(file.array(piece, f"{part}/*[@Name='connectivity']"))
            if (absent := nodes[(nodes < 0) | (nodes >= size)]).size:
                raise ValueError(f"a cell uses point {absent[0]} of a piece that has {size}")
            ends = whole(file.array(piece, f"{part}/*[@Name='offsets']"))
            if len(ends) != count:
                raise ValueError(f"it holds {len(ends)} cells, but its header promises {count}")
            if part == "Cells":
                types = whole(file.array(piece, "Cells/*[@Name='types']"))
            else:
                types = np.full(count, vtk_cells.POLYDATA[part])
            sizes = np.diff(ends, prepend=0)
            blocks += vtk_cells.blocks(types, nodes + len(points), ends - sizes, sizes)
        coordinates = file.array(piece, "Points/DataArray")
        if len(coordinates) != 3 * size:
            raise ValueError("it does not hold three coordinates for each of its NumberOfPoints")
        points = np.concatenate([points, coordinates.reshape(-1, 3)])
    return points, blocks


class _File:
    """The XML tree, and the arrays that it holds or points to."""

    def __init__(self, data: bytes) -> None:
        self._appended, self._raw = b"", False
        # Raw appended bytes are not XML.
        if start := re.search(rb"<AppendedData([^>]*)>\s*_", data):
            if (end := data.rfind(b"</AppendedData>")) < 0:
                raise ValueError("it is cut short: AppendedData is not closed")
            self._appended, self._raw = data[start.end() : end], b"raw" in start[1]
            data = data[: start.start()] + b"</VTKFile>"
        self.root = parse_xml(data, "its XML")
        if (kind := self.root.get("type")) not in ("UnstructuredGrid", "PolyData"):
            raise ValueError(f"its type is {kind!r}; save it as an UnstructuredGrid or PolyData")
        self._order = ">" if self.root.get("byte_order") == "BigEndian" else "<"
        self._size = "u8" if self.root.get("header_type") == "UInt64" else "u4"

    def array(self, piece: Element, path: str) -> NDArray[Any]:
        if (element := piece.find(path)) is None:
            raise ValueError(f"it has no {path}")
        text = "".join([element.text or "", *(child.tail or "" for child in element)]).encode()
        if element.get("format", "ascii") == "ascii":
            return reals(text.split())
        if (kind := _KINDS.get(element.get("type", ""))) is None:
            raise ValueError(f"{path} has the unknown type {element.get('type')!r}")
        if element.get("format") != "appended":
            data = _from_base64(text)
        else:
            offset = _count(element, "offset")
            offsets = (_count(other, "offset") for other in self.root.iter("DataArray"))
            data = self._appended[offset : min((o for o in offsets if o > offset), default=None)]
            data = data if self._raw else _from_base64(data)
        payload = self._payload(BinaryNumbers(data, path, self._order))
        if len(payload) % np.dtype(kind).itemsize:
            raise ValueError(f"{path} is damaged: it ends within a number")
        return np.frombuffer(payload, self._order + kind)

    def _payload(self, numbers: BinaryNumbers) -> bytes:
        if not (compressor := self.root.get("compressor")):
            return numbers.take(numbers.count(self._size), "u1").tobytes()
        if compressor not in _DECOMPRESSORS:
            raise ValueError(f"it is packed by {compressor}; save it with ZLib, LZMA or neither")
        count, block_size, _ = (numbers.count(self._size) for _ in range(3))
        blocks = []
        for size in numbers.integers(count, self._size):
            unpacker, packed = _DECOMPRESSORS[compressor](), numbers.take(size, "u1").tobytes()
            try:
                blocks.append(unpacker.decompress(packed, min(block_size + 1, sys.maxsize)))
            except (zlib.error, lzma.LZMAError) as error:
                raise ValueError(f"{numbers.what} is damaged: {error}") from None
            if not unpacker.eof:
                raise ValueError(f"{numbers.what} is damaged: a block has the wrong size")
        return b"".join(blocks)


def _count(element: Element, attribute: str) -> int:
    return natural(element.get(attribute, "0"), attribute)


def _from_base64(text: bytes) -> bytes:
    """An array's header and its data may be encoded apart, each with its own padding."""
    try:
        return b"".join(map(base64.b64decode, re.findall(rb"[^=]+=*", b"".join(text.split()))))
    except binascii.Error as error:
        raise ValueError(f"its base64 text is cut short or damaged: {error}") from None
