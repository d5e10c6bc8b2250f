"""The NERSC archive format: a header of `KEY = value` lines, and then the links."""

import os
import re
from typing import BinaryIO

import numpy as np

from cupcap.algebra import Cochain
from cupcap.gauge import mean_plaquette
from cupcap.io.gauge.links import (
    Contents,
    Layout,
    Stored,
    extent,
    link_trace,
    read_links,
    stored_slices,
)

SIGNATURE = re.compile(rb"(\xef\xbb\xbf)?\s*BEGIN_HEADER")

_LONGEST_HEADER = 1 << 20
# Nothing after the newline may be skipped: the first byte of the links can be any.
_END = re.compile(rb"^[ \t]*END_HEADER[ \t\r]*\n", re.MULTILINE)
_DIMENSIONS = ("DIMENSION_4", "DIMENSION_1", "DIMENSION_2", "DIMENSION_3")
_DATATYPES = {3: "4D_SU3_GAUGE_3x3", 2: "4D_SU3_GAUGE"}
_NUMBERS = {
    "IEEE32": (32, ">"),
    "IEEE32BIG": (32, ">"),
    "IEEE64BIG": (64, ">"),
    "IEEE32LITTLE": (32, "<"),
    "IEEE64LITTLE": (64, "<"),
}


class _Checksum:
    """The sum of the stored 32-bit words, modulo 2³²."""

    def __init__(self, layout: Layout) -> None:
        self._word = f"{layout.byte_order}u4"
        self.value = 0

    def add(self, stored: Stored) -> None:
        self.value = (self.value + int(stored.view(self._word).sum(dtype=np.uint64))) % 2**32


class _Header:
    """The values of the keys, and the number of bytes before the links."""

    def __init__(self, head: bytes) -> None:
        if not (end := _END.search(head)):
            raise ValueError("it is cut short or damaged: its header has no line END_HEADER")
        self.size = end.end()
        self._values: dict[str, set[str]] = {}
        for line in head[: end.start()].split(b"\n"):
            key, _, value = line.decode(errors="replace").partition("=")
            if value.strip():
                self._values.setdefault(key.strip().upper(), set()).add(value.strip())

    def get(self, key: str, default: str = "") -> str:
        value, *others = sorted(self._values.get(key, [default]))
        if others:
            raise ValueError(f"its header gives {key} as {value!r:.40} and as {others[0]!r:.40}")
        return value

    def require(self, key: str) -> str:
        if not (value := self.get(key)):
            raise ValueError(f"its header has no {key}")
        return value

    def number(self, key: str) -> float | None:
        try:
            return float(text) if (text := self.get(key)) else None
        except ValueError as error:
            raise ValueError(f"{key} must be one number with a decimal point: {error}") from None

    def layout(self) -> Layout:
        shape = tuple(extent(self.require(key), key) for key in _DIMENSIONS)
        datatype, numbers = self.require("DATATYPE"), self.get("FLOATING_POINT", "IEEE32")
        rows = {name.upper(): rows for rows, name in _DATATYPES.items()}.get(datatype.upper())
        if rows is None:
            known = " or ".join(_DATATYPES.values())
            raise ValueError(f"DATATYPE must be {known}, not {datatype!r:.40}")
        if numbers.upper() not in _NUMBERS:
            known = ", ".join(_NUMBERS)
            raise ValueError(f"FLOATING_POINT must be one of {known}, not {numbers!r:.40}")
        bits, byte_order = _NUMBERS[numbers.upper()]
        return Layout(shape, bits, rows, byte_order)


def read(file: BinaryIO) -> Contents:
    header = _Header(file.read(_LONGEST_HEADER))
    layout, stated = header.layout(), header.get("CHECKSUM")
    if stated and not re.fullmatch(r"(?i)(0x)?[0-9a-f]{1,16}", stated):
        raise ValueError(f"CHECKSUM must be hexadecimal, not {stated!r:.40}")
    nbytes = file.seek(0, os.SEEK_END) - header.size
    file.seek(header.size)
    checksum = _Checksum(layout)
    U = read_links(file, nbytes, layout, checksum.add)
    if stated and int(stated, 16) != checksum.value:
        raise ValueError(
            f"it is damaged: its links have the checksum {checksum.value:08x}, not {stated}"
        )
    averages = header.number("PLAQUETTE"), header.number("LINK_TRACE")
    return Contents(U, "NERSC", layout, bool(stated), *averages)


def write(file: BinaryIO, U: Cochain, layout: Layout) -> None:
    values = {
        "HDR_VERSION": "1.0",
        "DATATYPE": _DATATYPES[layout.rows],
        "STORAGE_FORMAT": "1.0",
        **dict(sorted(zip(_DIMENSIONS, layout.shape, strict=True))),
        "LINK_TRACE": f"{link_trace(U):.12f}",
        "PLAQUETTE": f"{mean_plaquette(U):.12f}",
        **{f"BOUNDARY_{axis}": "PERIODIC" for axis in range(1, 5)},
        "CREATOR": "cupcap",
        "FLOATING_POINT": f"IEEE{layout.bits}BIG",
    }
    lines = "".join(f"{key} = {value}\n" for key, value in values.items())
    checksum = _Checksum(layout)

    def header() -> bytes:
        return f"BEGIN_HEADER\n{lines}CHECKSUM = {checksum.value:08x}\nEND_HEADER\n".encode()

    file.write(header())
    for stored in stored_slices(U, layout):
        checksum.add(stored)
        file.write(stored.data)
    file.seek(0)
    file.write(header())
