"""Our HDF5 files as JSON, so that changes to them get past the checksums."""

import json
import math
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from cupcap.io.hdf5 import container
from cupcap.io.hdf5.arrays import write_array
from cupcap.io.hdf5.records import write_record

_LARGEST_ARRAY = 10_000


def parsed(data: bytes) -> Any:
    try:
        return json.loads(data)
    except (ValueError, RecursionError):
        return None


def describe(path: Path) -> bytes:
    """Of an array of reals, two values stand for all: their number matters more than they do."""
    records, arrays, degrees = {}, {}, {}

    def note(name: str, member: h5py.Group | h5py.Dataset) -> None:
        if isinstance(member, h5py.Group):
            if "degree" in member.attrs:
                degrees[name] = int(member.attrs["degree"])
        elif member.dtype == np.uint8:
            records[name] = json.loads(member[:].tobytes())
        else:
            values = member[:].real.ravel().tolist()
            kept = values[:2] if member.dtype.kind in "fc" else values
            arrays[name] = [member.dtype.name, member.shape, kept]

    with h5py.File(path) as file:
        file.visititems(note)
        return json.dumps([container.kind_in(file), records, arrays, degrees]).encode()


def write(data: bytes, path: Path) -> bool:
    """Whether `data` still describes a file."""
    try:
        kind, records, arrays, degrees = parsed(data)
        with h5py.File(path, "w") as root:
            root.attrs.update(format=container.FORMAT, version=container.VERSION, kind=kind)
            for name, record in records.items():
                write_record(root, name, record)
            for name, (dtype, shape, values) in arrays.items():
                if math.prod(map(float, shape)) > _LARGEST_ARRAY:
                    return False
                write_array(root, name, np.resize(np.array(values, dtype), shape))
            for name, degree in degrees.items():
                root.require_group(name).attrs["degree"] = degree
    except Exception:
        return False
    return True
