"""Peak memory and time of reading a gauge file, against the field's size and `numpy.fromfile`.

It needs Linux. Each file gets a fresh process.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
from memory import reset_peak, status
from results import extents, record
from timing import in_new_process, seconds

import cupcap as cc


def write(path: Path, extent: int) -> None:
    cc.write_gauge(path, cc.SU(3).identity(cc.Grid((extent,) * 4, periodic=True)))


def measure(path: Path, extent: int) -> tuple[float, float, float]:
    """The peak over the field's size, and the seconds of reading it and of reading its bytes."""
    size = 4 * extent**4 * 9 * np.dtype(complex).itemsize
    before = status("VmRSS")
    reset_peak()
    ours = seconds(lambda: cc.read_gauge(path))
    peak = status("VmHWM") - before
    return peak / size, ours, seconds(lambda: np.fromfile(path, np.uint8))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("extent", type=int, nargs="?", default=32, help="of each axis")
    extent = parser.parse_args().extent
    for kind in ("NERSC", "ILDG"):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, f"field.{kind.lower()}")
            in_new_process(write, path, extent)
            peak, ours, raw = in_new_process(measure, path, extent)
        name, size = f"peak in reading {kind}", extents(*[extent] * 4)
        record(name, peak, "× the field", size=size, seconds=ours, fromfile_seconds=raw)


if __name__ == "__main__":
    main()
