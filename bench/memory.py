"""Resident memory of a run on 256³ against its two levels, and the peak during `run.check()`.

Run as `python bench/memory.py`, on Linux. Each theory gets a fresh process.
"""

import argparse
import gc
from pathlib import Path

from results import extents, record
from timing import in_new_process

import cupcap as cc

MIB = 2**20


def status(name: str) -> int:
    """A size from the kernel's account of this process, in bytes."""
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) * 1024 for line in lines if line.startswith(f"{name}:"))


def reset_peak() -> None:
    Path("/proc/self/clear_refs").write_text("5")


def measure(name: str, degree: int, n: int) -> tuple[int, int, int]:
    """The bytes of the two levels, of the run, and of the peak."""
    field = cc.Field("u", degree=degree)
    lagrangian = cc.theories.maxwell(field) if degree else cc.theories.free(field)
    space = cc.Grid((n, n, n), periodic=True)
    levels = 2 * 8 * space.count(degree)
    before = status("VmRSS")

    run = cc.Evolution(lagrangian, space, 0.5, initial={field: cc.random(space, degree, rng=0)})
    run.advance(16)
    gc.collect()
    held = status("VmRSS") - before

    reset_peak()
    if not run.check().ok:
        raise SystemExit(f"{name}: a law fails")
    return levels, held, status("VmHWM") - before


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--extent", type=int, default=256, help="of each axis")
    n = parser.parse_args().extent
    for name, degree in (("wave", 0), ("Maxwell", 1)):
        levels, held, peak = in_new_process(measure, name, degree, n)
        size = extents(n, n, n)
        record(f"memory of {name}", held / levels, "× its levels", size=size, MiB=held / MIB)
        record(f"peak in check() of {name}", peak / held, "× the run", size=size, MiB=peak / MIB)


if __name__ == "__main__":
    main()
