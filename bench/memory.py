"""Resident memory of a run on 256³ against its two levels, and the peak during `run.check()`.

Run as `python bench/memory.py`, on Linux. Each theory gets a fresh process.
"""

import gc
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import cupcap as cc

MIB = 2**20


def status(name: str) -> int:
    """A size from the kernel's account of this process, in bytes."""
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) * 1024 for line in lines if line.startswith(f"{name}:"))


def reset_peak() -> None:
    Path("/proc/self/clear_refs").write_text("5")


def measure(name: str, degree: int) -> str:
    field = cc.Field("u", degree=degree)
    lagrangian = cc.theories.maxwell(field) if degree else cc.theories.free(field)
    space = cc.Grid((256, 256, 256), periodic=True)
    levels = 2 * 8 * space.count(degree)
    before = status("VmRSS")

    run = cc.Evolution(lagrangian, space, 0.5, initial={field: cc.random(space, degree, rng=0)})
    run.advance(16)
    gc.collect()
    held = status("VmRSS") - before

    reset_peak()
    if not run.check().ok:
        raise SystemExit(f"{name}: a law fails")
    peak = status("VmHWM") - before
    return (
        f"{name} 256³: the run holds {held / MIB:.0f} MiB, {held / levels:.2f} times its levels; "
        f"check() peaks at {peak / MIB:.0f} MiB, {peak / held:.2f} times the run"
    )


if __name__ == "__main__":
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        print(*pool.map(measure, ["wave", "Maxwell"], [0, 1]), sep="\n")
