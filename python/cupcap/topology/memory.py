"""Refuse an allocation that cannot fit: the system would grant it, and kill the process later."""

import os
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from functools import cache
from pathlib import Path


def require_memory(nbytes: int, what: str) -> None:
    """Raise MemoryError if `nbytes` is more than the machine, or this process's cgroup, has."""
    limit = _memory_limit()
    if nbytes > limit:
        raise MemoryError(
            f"{what} needs {_size(nbytes)}, but this process can use at most {_size(limit)}"
        )


def _size(nbytes: int) -> str:
    units = ("bytes", "kB", "MB", "GB", "TB", "PB", "EB")
    power = min((len(str(nbytes)) - 1) // 3, len(units) - 1)
    return f"{Decimal(nbytes) / 1000**power:.3g} {units[power]}"


@cache
def _memory_limit() -> int:
    physical = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return min([physical, *_cgroup_limits(Path("/proc/self/cgroup"), Path("/sys/fs/cgroup"))])


def _cgroup_limits(membership: Path, root: Path) -> Iterator[int]:
    """The limits of a process's control group and its ancestors, in either version of cgroups."""
    try:
        lines = membership.read_text().splitlines()
    except OSError:
        return
    for line in lines:
        _, controllers, path = line.split(":", 2)
        if not controllers:
            mount, name = root, "memory.max"
        elif "memory" in controllers.split(","):
            mount, name = root / "memory", "memory.limit_in_bytes"
        else:
            continue
        group = Path(path.lstrip("/"))
        for folder in (group, *group.parents):
            # A group without a limit has no such file, or the word "max" in it.
            with suppress(OSError, ValueError):
                yield int((mount / folder / name).read_text())
