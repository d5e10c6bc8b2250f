"""What is to be drawn, apart from the axes and the scale, so that frames can share those."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from cupcap.algebra.values import Array
from cupcap.plotting.scale import Palette, Scale
from cupcap.plotting.text import PLAIN

Mark = Callable[[Any, Scale], object]

# A region more slender than this is stretched.
_MOST_SLENDER = 10


@dataclass(frozen=True)
class Picture:
    marks: Sequence[Mark]
    values: Array
    """The numbers that the scale must cover."""
    label: str
    names: Sequence[str]
    """Of the axes of the region. With one, values are heights. A graph's layout has blank ones."""
    bounds: Sequence[tuple[float, float]]
    palette: Palette = "areas"
    notes: Sequence[str] = ()
    ceiling: float | None = None
    """If the values are sizes: their scale reaches from 0 to this."""

    def of_sizes(self, sizes: Array, unit: str = "") -> "Picture":
        ceiling = float(sizes.max(where=np.isfinite(sizes), initial=0))
        return replace(self, values=sizes, label=f"|{self.label}|{unit}", ceiling=ceiling)

    def furnish(self, ax: Any, scale: Scale, colorbar: bool) -> None:
        """Sets up all that stays from frame to frame."""
        for axis, name, bounds in zip("xyz", self.names, self.bounds, strict=False):
            ax.set(**{f"{axis}label": name, f"{axis}lim": bounds})
        sides = np.ptp(self.bounds, axis=1)
        if len(sides) == 1:
            ax.set_ylabel(self.label, **PLAIN)
            return
        if not any(self.names):
            ax.set_axis_off()
        if len(sides) == 2:
            is_true = "t" not in self.names and sides.max() <= _MOST_SLENDER * sides.min()
            ax.set_aspect("equal" if is_true else "auto")
        else:
            ax.set_box_aspect(sides, zoom=0.82)
            ax.xaxis.labelpad = ax.yaxis.labelpad = 8
            for axis, side in zip("xyz", sides, strict=True):
                ax.locator_params(axis=axis, nbins=max(2, round(4 * side / sides.max())))
        if colorbar:
            placement = {"shrink": 0.7, "pad": 0.08} if len(sides) == 3 else {}
            scale.add_bar(ax, self.label, **placement)

    def paint(self, ax: Axes, scale: Scale) -> None:
        for mark in self.marks:
            mark(ax, scale)
        notes = list(self.notes)
        if np.isnan(self.values).any():
            notes.append(("gaps" if len(self.names) == 1 else "grey") + ": not finite")
        ax.set_title(",  ".join(notes) or ax.get_title(), fontsize="medium")


def axes_for(ax: Any, dim: int = 2) -> Axes:
    """`ax`, checked, or the axes of a new figure."""
    if ax is None:
        from matplotlib import pyplot

        layout = "compressed" if dim == 2 else "constrained"
        return pyplot.figure(layout=layout).add_subplot(projection="3d" if dim == 3 else None)
    if not isinstance(ax, Axes):
        raise TypeError(f"ax must be one matplotlib Axes, not {type(ax).__name__}")
    if (ax.name == "3d") != (dim == 3):
        wanted = "with" if dim == 3 else "without"
        raise ValueError(f"this picture needs axes made {wanted} projection='3d'")
    return ax


def bounds_of(points: Array, margin: float = 0.04) -> list[tuple[float, float]]:
    """A box round the points, in which no side is far shorter than the longest."""
    low, high = points.min(axis=0), points.max(axis=0)
    size = (high - low).max() or 1.0
    room = np.maximum(margin * size, (size / 8 - (high - low)) / 2)
    return list(zip((low - room).tolist(), (high + room).tolist(), strict=True))
