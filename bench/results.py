"""What the benchmarks found: printed, and kept with the hardware in build/bench/SCRIPT.json.

A figure replaces the earlier one of its name, so any part can be run again alone.
"""

import json
import os
import platform
import sys
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cupcap import _core

FOLDER = Path(__file__).resolve().parents[1] / "build" / "bench"
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def extents(*shape: int) -> str:
    """Such as 320³ or 2000×2000×4."""
    if len(shape) > 1 and len(set(shape)) == 1:
        return f"{shape[0]}{str(len(shape)).translate(_SUPERSCRIPTS)}"
    return "×".join(map(str, shape))


def require_agreement(name: str, ours: ArrayLike, theirs: ArrayLike, tolerance: float) -> float:
    """The largest difference over the largest value. It ends the script if that is too much."""
    error = float(np.abs(np.subtract(ours, theirs)).max() / np.abs(theirs).max())
    if not error <= tolerance:
        raise SystemExit(f"{name}: the results differ by {error:.1e}, more than {tolerance:.0e}")
    return error


def record(
    name: str,
    value: float,
    unit: str,
    *,
    size: str = "",
    against: str | None = None,
    floor: float | None = None,
    ceiling: float | None = None,
    **details: float | str,
) -> None:
    """Prints a figure and saves it. A speed that is measured `against` a peer goes on the chart.

    The value should be at least `floor` and at most `ceiling`; a miss is marked, and is no error.
    """
    bounds = {"floor": floor, "ceiling": ceiling}
    bounds = {key: bound for key, bound in bounds.items() if bound is not None}
    notes = ", ".join(
        f"{key.replace('_', ' ')} {x if isinstance(x, str) else format(x, '.4g')}"
        for key, x in (bounds | details).items()
    )
    missed = not bounds.get("floor", -np.inf) <= value <= bounds.get("ceiling", np.inf)
    print(
        ", ".join(filter(None, [name, size])) + ":",
        *filter(None, [f"{value:.3g}", unit, against, notes and f"({notes})", missed * "MISSED"]),
        flush=True,
    )
    figure = {"value": value, "unit": unit, "size": size, "against": against, **bounds}
    when = datetime.now(UTC).isoformat(timespec="seconds")
    path = FOLDER / f"{Path(sys.argv[0]).stem}.json"
    figures = _read(path) | {name: figure | {"details": details, "time": when} | _hardware()}
    FOLDER.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(".part")
    draft.write_text(json.dumps(figures, indent=2, ensure_ascii=False) + "\n", encoding="utf-8")
    draft.replace(path)


def recorded() -> dict[str, Any]:
    """The figures of all scripts, by name."""
    return {name: x for path in sorted(FOLDER.glob("*.json")) for name, x in _read(path).items()}


def _read(path: Path) -> dict[str, Any]:
    return json.loads(path.read_text(encoding="utf-8")) if path.exists() else {}


def _hardware() -> dict[str, Any]:
    description = Path("/proc/cpuinfo")
    lines = description.read_text().splitlines() if description.exists() else []
    models = (line.split(":")[1].strip() for line in lines if line.startswith("model name"))
    caches = sorted(Path("/sys/devices/system/cpu/cpu0/cache").glob("index*/size"))
    return {
        "hardware": {
            "processor": next(models, platform.machine()),
            "cores": os.cpu_count(),
            "caches": [size.read_text().strip() for size in caches],
            "instruction set": _core.instruction_set,
            "threads": _core.max_threads(),
        }
    }
