"""Records: what JSON can hold, stored as an array of bytes."""

import json
from typing import Any

import h5py
import numpy as np

from cupcap.io.hdf5.arrays import read_array, write_array


def write_record(group: h5py.Group, name: str, value: Any) -> None:
    write_array(group, name, np.frombuffer(json.dumps(value).encode(), np.uint8))


def read_record(group: h5py.Group, name: str) -> Any:
    text = read_array(group, name, dtype=np.uint8).tobytes()
    try:
        return json.loads(text)
    except ValueError as error:
        raise ValueError(f"{group[name].name} is not JSON: {error}") from None


def reals(entry: Any, what: str, count: int | None = None) -> list[float]:
    """An entry of a record, which must be a list of numbers."""
    if not isinstance(entry, list) or not all(type(x) in (int, float) for x in entry):
        raise ValueError(f"{what} must be numbers, not {entry!r:.60}")
    if count not in (None, len(entry)):
        raise ValueError(f"{what} must be {count} numbers, not {len(entry)}")
    return [float(x) for x in entry]
