"""VTK's XML formats. The numbers follow the markup as raw bytes."""

import html
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Arrays = Mapping[str, NDArray[Any]]
"""By name. Each has one row for each point or cell: a number, or a vector of three."""

_KINDS = {"f": "Float", "i": "Int", "u": "UInt"}


class Geometry(NamedTuple):
    type: str
    suffix: str
    attributes: Mapping[str, object]
    piece: Mapping[str, object]
    sections: Mapping[str, Arrays]


def write_dataset(path: Path, geometry: Geometry, on_points: Arrays, on_cells: Arrays) -> None:
    lines = [*_opening(geometry.type), _tag(geometry.type, geometry.attributes)]
    lines.append(_tag("Piece", geometry.piece))
    data = {"PointData": on_points, "CellData": on_cells}
    blocks, offset = [], 0
    for section, arrays in {**data, **geometry.sections}.items():
        lines.append(_tag(section, _defaults(arrays) if section in data else {}))
        for name, array in arrays.items():
            attributes = {
                "Name": name,
                "type": f"{_KINDS[array.dtype.kind]}{8 * array.itemsize}",
                "NumberOfComponents": array[0].size,
                "format": "appended",
                "offset": offset,
            }
            lines.append(_tag("DataArray", attributes, "/>"))
            blocks.append(array)
            offset += 8 + array.nbytes
        lines.append(f"</{section}>")
    lines += ["</Piece>", f"</{geometry.type}>", '<AppendedData encoding="raw">', "_"]
    with path.open("wb") as file:
        file.write("\n".join(lines).encode())
        for array in blocks:
            file.write(array.nbytes.to_bytes(8, sys.byteorder))
            file.write(np.ascontiguousarray(array).data)
        file.write(b"\n</AppendedData>\n</VTKFile>\n")


def write_collection(path: Path, frames: Iterable[tuple[float, str]]) -> None:
    """The index of a series: each frame's time, and its file relative to the index."""
    entries = (_tag("DataSet", {"timestep": time, "file": file}, "/>") for time, file in frames)
    lines = [*_opening("Collection"), "<Collection>", *entries, "</Collection>", "</VTKFile>\n"]
    path.write_text("\n".join(lines), "utf-8")


def require_text(text: str, what: str) -> str:
    """XML has no way to write most control characters."""
    if not text.strip() or not text.isprintable():
        raise ValueError(f"{what} must be printable and not empty, but it is {text!r}")
    return text


def _opening(type: str) -> list[str]:
    order = f"{sys.byteorder.title()}Endian"
    attributes = {"type": type, "version": "1.0", "byte_order": order, "header_type": "UInt64"}
    return ['<?xml version="1.0" encoding="UTF-8"?>', _tag("VTKFile", attributes)]


def _defaults(arrays: Arrays) -> dict[str, str]:
    """The first array of each kind is the one that filters use unless told otherwise."""
    return {
        "Scalars" if x.ndim == 1 else "Vectors": name for name, x in reversed([*arrays.items()])
    }


def _tag(name: str, attributes: Mapping[str, object], end: str = ">") -> str:
    pairs = (f' {key}="{html.escape(str(value))}"' for key, value in attributes.items())
    return f"<{name}{''.join(pairs)}{end}"
