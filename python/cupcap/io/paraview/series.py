"""Time series: a folder of frames, and their index."""

import math
import numbers
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from cupcap.algebra import Cochain, zeros
from cupcap.io.atomic import replacing
from cupcap.io.paraview.frames import Dataset, Named, dataset_of, named, write_frame
from cupcap.io.paraview.markup import require_text, write_collection
from cupcap.topology import Grid

Frames = Iterator[tuple[float, Named]]


def write_series(path: Path, frames: Frames) -> None:
    """At any moment the index lists only whole frames, all of one series."""
    folder = path.with_name(f"{require_text(path.stem, 'the name of the file')}.frames")
    index: list[tuple[float, str]] = []
    dataset: Dataset | None = None

    def write_index() -> None:
        with replacing(path) as draft:
            write_collection(draft, index)

    try:
        for number, (time, cochains) in enumerate(frames):
            if dataset is None or dataset.complex != cochains[0][1].complex:
                dataset = dataset_of(cochains[0][1].complex)
            name = f"{number:06}{dataset.geometry.suffix}"
            folder.mkdir(exist_ok=True)
            with replacing(folder / name) as draft:
                write_frame(draft, dataset, cochains)
                if not index:
                    write_index()  # An earlier index must not list the frames that replace its own.
            index.append((time, f"{folder.name}/{name}"))
            if number % (1 + number // 100) == 0:  # Or a long series would take quadratic time.
                write_index()
    finally:
        if index:
            write_index()
    if not index:
        raise ValueError("the series has no frames")


def listed(pairs: Iterable[Any]) -> Frames:
    """A user's pairs (time, values), checked as they come."""
    last = -math.inf
    for pair in pairs:
        if not isinstance(pair, tuple | list) or len(pair) != 2:
            raise TypeError(f"a frame must be a pair (time, values), not {type(pair).__name__}")
        time, values = pair
        if not isinstance(time, numbers.Real):
            raise TypeError(f"a frame's time must be a real number, not {type(time).__name__}")
        if not math.isfinite(time):
            raise ValueError(f"a frame's time must be finite, not {time}")
        if float(time) <= last:
            raise ValueError(f"the times of the frames must increase, but {time} follows {last}")
        last = float(time)
        yield last, named(values)


def levels(cochains: Named) -> Frames:
    """Cochains on a grid whose axis 0 is time. A form a + dt ∧ b gives a, and b as `name.t`."""
    M = cochains[0][1].complex
    if not isinstance(M, Grid) or not 2 <= M.dim <= 4:
        raise ValueError(
            f"a .pvd file needs pairs (time, values), or values on a grid of time and 1 to 3 more "
            f"axes, not on {M}"
        )
    space = Grid(M.shape[1:], spacing=M.spacing[1:], periodic=M.periodic[1:])
    for level in range(M._block_shape(())[0]):
        frame: Named = []
        for name, a in cochains:
            if a.degree < M.dim:
                frame.append((name, _on_level(a, space, level)))
            if a.degree > 0:
                frame.append((f"{name}.t", _around_level(a, M, space, level)))
        yield level * M.spacing[0], frame


def _on_level(a: Cochain, space: Grid, level: int) -> Cochain:
    result = zeros(space, a.degree, a._shape, a.values.dtype)
    for axes in space._blocks(a.degree):
        result.block(axes)[...] = a.block([axis + 1 for axis in axes])[level]
    return result


def _around_level(a: Cochain, M: Grid, space: Grid, level: int) -> Cochain:
    """The mean rate over the steps that meet at a level."""
    result = zeros(space, a.degree - 1, a._shape, a.values.dtype)
    for axes in space._blocks(a.degree - 1):
        block = a.block([0, *(axis + 1 for axis in axes)])
        steps = block.take([level - 1, level], 0, mode="wrap" if M.periodic[0] else "clip")
        result.block(axes)[...] = steps.mean(axis=0) / M.spacing[0]
    return result
