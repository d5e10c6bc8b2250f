"""LIME, a container of named records."""

import os
import struct
from collections.abc import Iterable, Iterator
from typing import BinaryIO, NamedTuple

MAGIC = bytes.fromhex("456789ab")
BEGINS_MESSAGE = 0x8000
ENDS_MESSAGE = 0x4000

_HEADER = struct.Struct(">4sHHQ128s")


class Record(NamedTuple):
    """The type of a record, and where its payload lies."""

    name: str
    start: int
    size: int


def records(file: BinaryIO) -> Iterator[Record]:
    """All the records of a file. No payload is read."""
    end, at = file.seek(0, os.SEEK_END), 0
    while at < end:
        file.seek(at)
        header = file.read(_HEADER.size)
        if len(header) < _HEADER.size:
            raise ValueError(f"it is cut short in the header of the record at byte {at:,}")
        magic, _, _, size, name = _HEADER.unpack(header)
        if magic != MAGIC:
            raise ValueError(f"it is damaged: no record begins at byte {at:,}")
        record = Record(name.partition(b"\0")[0].decode("latin-1"), at + _HEADER.size, size)
        if size > end - record.start:
            raise ValueError(
                f"it is cut short: the record {record.name!r} promises {size:,} bytes, "
                f"but {end - record.start:,} follow"
            )
        yield record
        at = record.start + size + -size % 8


def write_record(
    file: BinaryIO, name: str, size: int, parts: Iterable[bytes | memoryview], flags: int = 0
) -> None:
    """Append a record whose payload is the parts, `size` bytes in all."""
    file.write(_HEADER.pack(MAGIC, 1, flags, size, name.encode()))
    file.writelines(parts)
    file.write(bytes(-size % 8))
