"""Films: pictures that share their axes and their scale."""

import itertools
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import matplotlib
from matplotlib.animation import FuncAnimation
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from cupcap.algebra import Cochain
from cupcap.algebra.cochain import require_cochain
from cupcap.plotting.cochains import Style, at_time, chosen, furnished, painter
from cupcap.plotting.picture import Picture, axes_for
from cupcap.plotting.section import Section
from cupcap.solvers import Evolution
from cupcap.topology import Grid
from cupcap.topology.arguments import integer, positive
from cupcap.topology.memory import require_memory

_FRAMES_OF_A_RUN = 50


class Film(FuncAnimation):
    def _repr_html_(self) -> str:
        """Unlike its base, it plays in a notebook with nothing configured."""
        return self.to_jshtml()


def film(x: object, ax: Any, style: Style, frames: int | None, every: int, fps: float) -> Film:
    interval, every = 1000 / positive(fps, "fps"), _count(every, "every")
    frames = None if frames is None else _count(frames, "frames")
    if isinstance(x, Evolution):
        source, frames = _of_run(x, style, every), frames or _FRAMES_OF_A_RUN
    elif isinstance(x, Cochain | Mapping):
        source = _of_recording(*chosen(x, style), every)
    elif isinstance(x, Iterable):
        source = _of_sequence(x, style, every)
    else:
        raise TypeError(f"animate takes a run, a recording or cochains, not {type(x).__name__}")
    if (first := next(source, None)) is None:
        raise ValueError("there is nothing to animate: the sequence is empty")
    if ax is not None:
        axes_for(ax, len(first.names))
    if isinstance(x, Evolution):
        require_memory((frames or 0) * first.values.nbytes, f"a film of {frames} frames")
    pictures = list(itertools.islice(itertools.chain([first], source), frames))
    return _played(pictures, ax, style, interval)


def _played(pictures: list[Picture], given: Axes | None, style: Style, interval: float) -> Film:
    ax = axes_for(given, len(pictures[0].names))
    scale = furnished(ax, pictures, style)
    painted: list[Artist] = []

    def show(picture: Picture) -> list[Artist]:
        for artist in painted:
            artist.remove()
        others = set(ax.get_children())
        picture.paint(ax, scale)
        painted[:] = [artist for artist in ax.get_children() if artist not in others]
        return painted

    show(pictures[0])
    figure: Any = ax.figure.figure
    if given is None:  # A layout made anew for each frame would tremble.
        figure.draw_without_rendering()
        figure.set_layout_engine("none")
        if "inline" in matplotlib.get_backend():  # A notebook would show a still as well.
            from matplotlib import pyplot

            pyplot.close(figure)
    return Film(figure, show, pictures, interval=interval, cache_frame_data=False)


def _of_run(run: Evolution, style: Style, every: int) -> Iterator[Picture]:
    a, named = chosen(run, style)
    paint = painter(a, named)
    while True:
        yield at_time(paint(a), run.time)
        run.advance(every)
        a, _ = chosen(run, style)


def _of_recording(a: Cochain, style: Style, every: int) -> Iterator[Picture]:
    M = a.complex
    if not isinstance(M, Grid) or M.signature != "minkowski" or M.dim < 2:
        raise ValueError(f"{M} has no time and space to animate; use plot, or run.record")
    at = {} if style.at is None else style.at
    if not isinstance(at, Mapping) or "t" in at or 0 in at:
        raise ValueError(f"at must map axes of space to coordinates in an animation, not {at!r}")
    block = Section(M, a.degree, {**at, 0: 0}, style.block).blocks[0]
    for level in range(0, M._block_shape(block)[0], every):
        yield painter(a, replace(style, at={**at, 0: level * M.spacing[0]}))(a)


def _of_sequence(cochains: Iterable[Any], style: Style, every: int) -> Iterator[Picture]:
    kind = paint = None
    for number, x in itertools.islice(enumerate(cochains), 0, None, every):
        a, named = chosen(x if isinstance(x, Mapping) else require_cochain(x, "each frame"), style)
        own = a.complex, a.degree, a._shape, a.values.dtype.kind
        kind, paint = kind or own, paint or painter(a, named)
        if own != kind:
            raise ValueError(
                f"frame {number} differs from the first in complex, degree or type: {a}"
            )
        picture = paint(a)
        yield replace(picture, notes=[f"frame {number}", *picture.notes])


def _count(value: Any, name: str) -> int:
    if (count := integer(value, name)) < 1:
        raise ValueError(f"{name} must be at least 1, not {count}")
    return count
