"""The kinds of mark in a plane. Each takes its data first, then the axes and the scale."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from cupcap.algebra.values import Array
from cupcap.plotting.scale import Scale

ARROWS_ACROSS = 20
# An edge or vector below this share of the scale gets no arrow.
FAINT = 1e-3
_MOST_MARKERS = 60


def curve(x: Array, values: Array, ax: Axes, scale: Scale) -> None:
    ax.plot(x, values, "o-" if len(x) <= _MOST_MARKERS else "-", color="C0", markersize=3)


def steps(ends: Array, values: Array, ax: Axes, scale: Scale) -> None:
    """A level between the two ends of each edge."""
    ax.plot(ends.ravel(), values.repeat(2), color="C0")


def image(values: Array, extent: Any, ax: Axes, scale: Scale) -> None:
    ax.imshow(values.T, origin="lower", extent=extent, aspect=ax.get_aspect(), **scale.options)


def patches(polygons: Array, values: Array, ax: Axes, scale: Scale) -> None:
    seams: dict[str, Any] = {"edgecolors": "face", "linewidths": 0.6}
    ax.add_collection(PolyCollection(list(polygons), array=values, **seams, **scale.options))


def blend(points: Array, triangles: Array, values: Array, ax: Axes, scale: Scale) -> None:
    """Colours that vary linearly between the vertices."""
    x, y = points.T
    ax.tripcolor(x, y, values, triangles=triangles, shading="gouraud", **scale.options)


def wires(paths: Array, ax: Axes, scale: Scale) -> None:
    width = hairline(len(paths))
    ax.add_collection(LineCollection(list(paths), colors=[(0, 0, 0, 0.4)], linewidths=width))


def dots(points: Array, values: Array, ax: Axes, scale: Scale) -> None:
    area = float(np.clip(3000 / len(points), 1, 70))
    style: dict[str, Any] = {"s": area, "edgecolors": "0.15", "linewidths": area / 120, "zorder": 4}
    ax.scatter(points[:, 0], points[:, 1], c=values, plotnonfinite=True, **style, **scale.options)


def strokes(paths: Array, values: Array, ax: Axes, scale: Scale) -> None:
    width = 15 * _head_inches(len(paths), ax)
    ax.add_collection(LineCollection(list(paths), array=values, linewidths=width, **scale.options))


def flows(paths: Array, values: Array, ax: Axes, scale: Scale) -> None:
    """Strokes in the colour of |value|, with heads that point the way in which it is positive."""
    sizes, last = np.abs(values), paths.shape[1] - 1
    strokes(paths, sizes, ax, scale)
    shown = sizes > FAINT * np.nanmax(sizes, initial=0)
    before, after = paths[shown, (last - 1) // 2], paths[shown, last // 2 + 1]
    middles = (paths[shown, last // 2] + paths[shown, (last + 1) // 2]) / 2
    length = _head_inches(len(paths), ax)
    style = {"headlength": 5, "headaxislength": 4.5, "headwidth": 4.2, "width": length / 5}
    directions = (after - before) * np.sign(values[shown, None])
    _quiver(ax, middles, directions, length, sizes[shown], **style, **scale.options)


def arrows(points: Array, vectors: Array, ax: Axes, scale: Scale) -> None:
    """The directions of a vector field, over the colours of its size."""
    shown = np.hypot(*vectors.T) > FAINT * scale.limits[1]
    length = 0.65 * _inches(ax) / ARROWS_ACROSS
    style = {"color": "white", "edgecolor": "0.1", "linewidth": 0.3, "width": length / 8}
    _quiver(ax, points[shown], vectors[shown], length, **style)


def hairline(count: int) -> float:
    """The width of a mesh's lines, so that they never hide its colours."""
    return min(0.6, 8 / count**0.5)


def _inches(ax: Axes) -> float:
    return float(max(ax.bbox.width, ax.bbox.height) / ax.figure.dpi)


def _head_inches(count: int, ax: Axes) -> float:
    return float(np.clip(0.42 * _inches(ax) / count**0.5, 0.035, 0.14))


def _quiver(
    ax: Axes, points: Array, vectors: Array, inches: float, *colours: Array, **style: Any
) -> None:
    lengths = np.hypot(*vectors.T)
    if lengths.any():
        units = vectors.T / np.where(lengths > 0, lengths, 1)
        style |= {"units": "inches", "scale_units": "inches", "scale": 1 / inches}
        ax.quiver(*points.T, *units, *colours, angles="xy", pivot="mid", zorder=3, **style)
