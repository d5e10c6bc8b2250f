"""The format of the International Lattice Data Grid: links and XML in a LIME container."""

import re
import zlib
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np

from cupcap.algebra import Cochain
from cupcap.io.gauge import lime
from cupcap.io.gauge.links import Contents, Layout, Stored, extent, read_links, stored_slices
from cupcap.io.text import parse_xml

SIGNATURE = re.compile(re.escape(lime.MAGIC))

_FORMAT, _DATA, _CHECKSUM = "ildg-format", "ildg-binary-data", "scidac-checksum"
_EXTENTS = ("lt", "lx", "ly", "lz")
_LONGEST_XML = 1 << 20


class _Checksum:
    """SciDAC's two sums: the XOR of each site's CRC-32, rotated by its number mod 29 and mod 31."""

    def __init__(self) -> None:
        self._sites = 0
        self._sums = {29: 0, 31: 0}

    def __str__(self) -> str:
        return " ".join(f"{value:08x}" for value in self._sums.values())

    def add(self, stored: Stored) -> None:
        sites = stored.reshape(-1, stored[0, 0, 0].size).view(np.uint8)
        crc = np.fromiter((zlib.crc32(site.data) for site in sites), np.uint64, len(sites))
        numbers = np.arange(self._sites, self._sites + len(sites), dtype=np.uint64)
        self._sites += len(sites)
        for period in self._sums:
            shifted = int(np.bitwise_xor.reduce(crc << numbers % np.uint64(period)))
            self._sums[period] ^= shifted % 2**32 ^ shifted >> 32


def read(file: BinaryIO) -> Contents:
    records = [
        record for record in lime.records(file) if record.name in (_FORMAT, _DATA, _CHECKSUM)
    ]
    fields = [record for record in records if record.name == _DATA]
    if len(fields) != 1:
        raise ValueError(f"it must have one record {_DATA}, but has {len(fields)}")
    data = fields[0]

    def nearest(name: str, *, after: bool) -> lime.Record | None:
        """The file may hold other data too, each with a checksum after it."""
        return min(
            (record for record in records if record.name == name),
            key=lambda r: ((r.start > data.start) != after, abs(r.start - data.start)),
            default=None,
        )

    if not (description := nearest(_FORMAT, after=False)):
        raise ValueError(f"it has no record {_FORMAT}")
    layout = _layout(_children(file, description))
    sums = nearest(_CHECKSUM, after=True)
    stated = sums and _stated_checksum(_children(file, sums))
    checksum = _Checksum()
    file.seek(data.start)
    U = read_links(file, data.size, layout, checksum.add)
    if stated and stated != str(checksum):
        raise ValueError(f"it is damaged: its links have the checksum {checksum}, not {stated}")
    return Contents(U, "ILDG", layout, bool(stated))


def _children(file: BinaryIO, record: lime.Record) -> dict[str, str]:
    """The text of each child of the root of an XML record, by its name without the namespace."""
    if record.size > _LONGEST_XML:
        raise ValueError(f"its record {record.name} is too long for XML: {record.size:,} bytes")
    file.seek(record.start)
    xml = file.read(record.size).partition(b"\0")[0]
    root = parse_xml(xml, f"the XML of its record {record.name}")
    return {child.tag.rpartition("}")[2]: (child.text or "").strip() for child in root}


def _layout(values: dict[str, str]) -> Layout:
    values = {"rows": "3"} | values
    for key, known in {
        "field": ["su3gauge"],
        "precision": ["32", "64"],
        "rows": ["2", "3"],
    }.items():
        if (value := values.get(key, "")) not in known:
            raise ValueError(f"<{key}> must be {' or '.join(known)}, not {value!r:.40}")
    shape = tuple(extent(values.get(key, ""), f"<{key}>") for key in _EXTENTS)
    return Layout(shape, int(values["precision"]), int(values["rows"]))


def _stated_checksum(values: dict[str, str]) -> str:
    sums = [values.get(key, "") for key in ("suma", "sumb")]
    if not all(re.fullmatch(r"(?i)(0x)?[0-9a-f]{1,16}", text) for text in sums):
        raise ValueError(f"its checksum must be two hexadecimal numbers, not {sums!r:.60}")
    return " ".join(f"{int(text, 16):08x}" for text in sums)


def write(file: BinaryIO, U: Cochain, layout: Layout) -> None:
    checksum = _Checksum()

    def slices() -> Iterator[memoryview]:
        for stored in stored_slices(U, layout):
            checksum.add(stored)
            yield stored.data

    lt, lx, ly, lz = layout.shape
    text = _xml(
        "ildgFormat",
        ' xmlns="http://www.lqcd.org/ildg"',
        {"field": "su3gauge", "precision": layout.bits, "lx": lx, "ly": ly, "lz": lz, "lt": lt},
    )
    lime.write_record(file, _FORMAT, len(text), [text], lime.BEGINS_MESSAGE)
    lime.write_record(file, _DATA, layout.nbytes, slices())
    suma, sumb = str(checksum).split()
    # A logical file name is meant to be unique, and the checksum makes it so.
    text = f"lfn://cupcap/{suma}{sumb}".encode()
    lime.write_record(file, "ildg-data-lfn", len(text), [text])
    text = _xml("scidacChecksum", "", {"suma": suma, "sumb": sumb})
    lime.write_record(file, _CHECKSUM, len(text), [text], lime.ENDS_MESSAGE)


def _xml(root: str, attributes: str, children: dict[str, object]) -> bytes:
    body = "".join(f"<{key}>{value}</{key}>" for key, value in children.items())
    declaration = '<?xml version="1.0" encoding="UTF-8"?>'
    return f"{declaration}<{root}{attributes}><version>1.0</version>{body}</{root}>".encode()
