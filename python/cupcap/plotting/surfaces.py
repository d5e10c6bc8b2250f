"""The kinds of mark in space.

Matplotlib hides what is behind only within one collection, by painting from back to front. So the
arrows on a surface are polygons of the surface's own collection.
"""

from typing import Any

import numpy as np
from mpl_toolkits.mplot3d.art3d import Line3DCollection, Poly3DCollection

from cupcap.algebra.values import Array
from cupcap.plotting.marks import FAINT, hairline
from cupcap.plotting.scale import Scale
from cupcap.plotting.skin import Skin, unit

_INK, _GROUND = (0, 0, 0, 0.4), (0.88, 0.89, 0.91, 1)

# The border between an edge's colour and the ground, with and without half an arrowhead: shares of
# the way along the edge, and of the way from there to the face's centre.
_ALONG = np.array([0, 0.35, 0.2, 0.72, 1])
_BARBED, _LEVEL = np.array([0.1, 0.1, 0.5, 0.1, 0.1]), np.full(5, 0.1)
_DARTS_ACROSS = 11
_DART = np.array([[0.5, 0], [-0.5, 0.25], [-0.25, 0], [-0.5, -0.25]])


def faces(polygons: Array, values: Array, ax: Any, scale: Scale) -> None:
    style = {"edgecolors": [_INK], "linewidths": hairline(2 * len(polygons))}
    ax.add_collection(Poly3DCollection(polygons, array=values, **style, **scale.options))


def dots(points: Array, values: Array, ax: Any, scale: Scale) -> None:
    ax.scatter(*points.T, c=values, depthshade=False, plotnonfinite=True, **scale.options)


def wires(paths: Array, ax: Any, scale: Scale) -> None:
    ax.add_collection(Line3DCollection(paths, colors=[_INK], linewidths=hairline(len(paths))))


def strokes(paths: Array, values: Array, is_oriented: bool, ax: Any, scale: Scale) -> None:
    sizes = np.abs(values) if is_oriented else values
    ax.add_collection(Line3DCollection(paths, array=sizes, **scale.options))
    if is_oriented and (shown := sizes > FAINT * np.nanmax(sizes, initial=0)).any():
        steps = (paths[shown, 1] - paths[shown, 0]) * np.sign(values[shown, None]) / 4
        style = {"pivot": "middle", "arrow_length_ratio": 0.6, "color": "0.15", "linewidth": 0.8}
        ax.quiver(*paths[shown].mean(axis=1).T, *steps.T, **style)


def inlay(sides: Array, values: Array, is_oriented: bool, ax: Any, scale: Scale) -> None:
    """Tiles each face with half of the arrow of each of its sides, and ground between them."""
    centres = sides.mean(axis=(1, 2)).repeat(sides.shape[1], axis=0)[:, None]
    ends, values = sides.reshape(-1, 2, 3), values.ravel()
    heights = np.broadcast_to(_LEVEL, (len(values), len(_LEVEL)))
    if is_oriented:
        ends, values = np.where(values[:, None, None] < 0, ends[:, ::-1], ends), np.abs(values)
        heights = np.where(values[:, None] > FAINT * np.nanmax(values, initial=0), _BARBED, _LEVEL)
    tail, head = ends[:, :1], ends[:, 1:]
    feet = tail + _ALONG[:, None] * (head - tail)
    border = feet + heights[..., None] * (centres - feet)
    ribbons, ground = np.hstack([tail, border, head]), np.hstack([centres, border, centres])
    colours = np.vstack([np.tile(_GROUND, (len(values), 1)), _colours(values, scale)])
    style = {"facecolors": colours, "edgecolors": colours, "linewidths": 0.2}
    ax.add_collection(Poly3DCollection(np.vstack([ground, ribbons]), **style))


def field(skin: Skin, vectors: Array, ax: Any, scale: Scale) -> None:
    """Faces in the colour of their vectors' sizes, with darts above some of them."""
    sizes, chosen = np.hypot.reduce(vectors, axis=1), skin.spread(_DARTS_ACROSS)
    chosen = chosen[sizes[chosen] > FAINT * scale.limits[1]]
    length = 0.75 * np.ptp(skin.points, axis=0).max() / _DARTS_ACROSS
    ahead, up = unit(vectors[chosen]), unit(skin.normals[chosen] * skin.turns[chosen, None])
    shapes = _DART @ np.stack([ahead, np.cross(up, ahead)], axis=1)
    centres = skin.polygons[chosen].mean(axis=1, keepdims=True)
    # One on either side, since a sheet may be seen from both.
    darts = np.vstack([centres + length * (shapes + lift * up[:, None]) for lift in (0.25, -0.25)])
    colours = _colours(sizes, scale)
    style = {
        "facecolors": np.vstack([colours, np.ones((len(darts), 4))]),
        "edgecolors": np.vstack([colours, np.tile((0.1, 0.1, 0.1, 1), (len(darts), 1))]),
    }
    polygons = np.vstack([skin.polygons[:, [0, 1, 2, -1]], darts])
    ax.add_collection(Poly3DCollection(polygons, zsort="min", linewidths=0.3, **style))


def _colours(values: Array, scale: Scale) -> Array:
    return np.asarray(scale.options["cmap"](scale.options["norm"](values)))
