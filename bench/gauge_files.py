"""Peak memory and time of reading a gauge file, against the field's size and `numpy.fromfile`.

Run as `python bench/gauge_files.py [EXTENT]`, on Linux. Each file gets a fresh process.
"""

import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from time import perf_counter

import numpy as np
from memory import MIB, reset_peak, status

import cupcap as cc


def write(path: Path, extent: int) -> None:
    cc.write_gauge(path, cc.SU(3).identity(cc.Grid((extent,) * 4, periodic=True)))


def measure(path: Path, extent: int) -> str:
    before = status("VmRSS")
    reset_peak()
    began = perf_counter()
    size = cc.read_gauge(path).values.nbytes
    seconds = perf_counter() - began
    peak = status("VmHWM") - before

    began = perf_counter()
    np.fromfile(path, np.uint8)
    raw = perf_counter() - began
    return (
        f"{path.suffix[1:].upper()} {extent}⁴: reading peaks at {peak / MIB:.0f} MiB, "
        f"{peak / size:.2f} times the field, and takes {seconds:.2g} s, "
        f"{seconds / raw:.0f} times as long as numpy.fromfile"
    )


if __name__ == "__main__":
    extent = int(sys.argv[1]) if len(sys.argv) > 1 else 32
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, max_tasks_per_child=1) as pool,
    ):
        for name in ("field.nersc", "field.ildg"):
            path = Path(folder, name)
            pool.submit(write, path, extent).result()
            print(pool.submit(measure, path, extent).result())
            path.unlink()
