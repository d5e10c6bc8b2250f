"""Pictures of a cochain on a mesh, on a line, in the plane or in space."""

from dataclasses import replace
from functools import partial

import numpy as np

from cupcap.algebra import Cochain
from cupcap.algebra.values import Array
from cupcap.plotting import marks, surfaces
from cupcap.plotting.grids import with_edges
from cupcap.plotting.picture import Mark, Picture, bounds_of
from cupcap.plotting.quantity import Quantity
from cupcap.plotting.skin import Skin
from cupcap.plotting.text import axis_names

# The most that can be told apart.
_MOST_DOTS, _MOST_EDGES, _MOST_WIRES = 150, 1200, 20_000


def picture(skin: Skin, quantity: Quantity, a: Cochain) -> Picture:
    values, dim = quantity.of(a.values), skin.points.shape[1]
    names = axis_names(dim) if skin.mesh.points is not None else ("", "")
    blank = Picture((), values, quantity.label, names, bounds_of(skin.points))
    if dim == 1:
        return _line(skin, blank, a.degree, quantity)
    if a.degree == 0:
        return _vertices(skin, blank, quantity)
    if a.degree == 1:
        is_dense = len(skin.edges) > _MOST_EDGES and not len(skin.loose_edges)
        return (_face_means if is_dense else _edges)(skin, blank, quantity)
    if a.degree == 3:
        values = skin.of_cells(values, quantity.is_oriented)
    else:
        values = values[skin.faces] * (skin.turns if quantity.is_oriented else 1)
    return _faces(skin, replace(blank, values=values))


def _line(skin: Skin, blank: Picture, degree: int, quantity: Quantity) -> Picture:
    x, values = skin.points[:, 0], blank.values
    if degree == 0:
        order = x.argsort()
        return replace(blank, marks=[partial(marks.curve, x[order], values[order])])
    ends = x[skin.ends]
    if quantity.is_oriented:
        values = np.where(ends[:, 0] > ends[:, 1], -values, values)
    order = ends.min(axis=1).argsort()
    mark = partial(marks.steps, np.sort(ends)[order], values[order])
    return replace(blank, marks=[mark], values=values)


def _vertices(skin: Skin, blank: Picture, quantity: Quantity) -> Picture:
    values, is_flat, corners = blank.values, len(blank.names) == 2, skin.corners
    drawn: list[Mark] = []
    if len(corners) and is_flat and not quantity.is_angle:
        triangles = corners if corners.shape[1] == 3 else corners[:, [0, 1, 2, 0, 2, 3]]
        drawn.append(partial(marks.blend, skin.points, triangles.reshape(-1, 3), values))
    elif len(corners):
        fill = marks.patches if is_flat else surfaces.faces
        drawn.append(partial(fill, skin.polygons, _mean(values[corners], quantity)))
    dotted = (
        np.arange(len(values)) if is_flat and len(values) <= _MOST_DOTS else skin.loose_vertices
    )
    if len(dotted):
        dots = marks.dots if is_flat else surfaces.dots
        drawn.append(partial(dots, skin.points[dotted], values[dotted]))
    return replace(blank, marks=drawn + _wires(skin))


def _edges(skin: Skin, blank: Picture, quantity: Quantity) -> Picture:
    values, is_oriented, loose = blank.values, quantity.is_oriented, skin.loose_edges
    paths = skin.points[skin.ends]
    result = with_edges(blank, paths[skin.edges], values[skin.edges], is_oriented)
    if len(blank.names) == 2:
        return result
    drawn: list[Mark] = []
    if len(skin.faces):
        drawn.append(partial(surfaces.inlay, paths[skin.sides], values[skin.sides], is_oriented))
    if len(loose):
        drawn.append(partial(surfaces.strokes, paths[loose], values[loose], is_oriented))
    return replace(result, marks=drawn)


def _face_means(skin: Skin, blank: Picture, quantity: Quantity) -> Picture:
    """Edges too many to draw, as what they amount to in each face."""
    if not quantity.is_oriented:
        means = _mean(blank.values[skin.sides], quantity)
        return _faces(
            skin, replace(blank, values=means, label=f"{blank.label}, mean round each face")
        )
    vectors = skin.vectors(blank.values)
    sizes = np.hypot.reduce(vectors, axis=1)
    blank = replace(blank.of_sizes(sizes, " per unit length"), ceiling=_ceiling(skin, sizes))
    if len(blank.names) == 3:
        return replace(blank, marks=[partial(surfaces.field, skin, vectors)])
    chosen = skin.spread(marks.ARROWS_ACROSS)
    arrows = partial(marks.arrows, skin.polygons[chosen].mean(axis=1), vectors[chosen])
    return replace(blank, marks=[partial(marks.patches, skin.polygons, sizes), arrows])


def _ceiling(skin: Skin, sizes: Array) -> float:
    """The largest size, but for slivers: across one, a small error makes a huge vector."""
    is_sound = skin.plumpness > np.median(skin.plumpness) / 10
    return float(sizes.max(where=is_sound & np.isfinite(sizes), initial=0))


def _faces(skin: Skin, blank: Picture) -> Picture:
    fill = marks.patches if len(blank.names) == 2 else surfaces.faces
    return replace(blank, marks=[partial(fill, skin.polygons, blank.values), *_wires(skin)])


def _wires(skin: Skin) -> list[Mark]:
    is_flat = skin.points.shape[1] == 2
    edges = skin.edges if is_flat and len(skin.edges) <= _MOST_WIRES else skin.loose_edges
    wires = marks.wires if is_flat else surfaces.wires
    return [partial(wires, skin.points[skin.ends[edges]])] if len(edges) else []


def _mean(rows: Array, quantity: Quantity) -> Array:
    means = np.angle(np.exp(1j * rows).sum(axis=1)) if quantity.is_angle else rows.mean(axis=1)
    return np.asarray(means)
