"""Pictures of electrical networks."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke

from cupcap.algebra.values import Array
from cupcap.networks import Network, NetworkFlow
from cupcap.networks.graph import Graph
from cupcap.plotting import marks
from cupcap.plotting.layout import layout
from cupcap.plotting.picture import Picture, axes_for, bounds_of
from cupcap.plotting.scale import Scale
from cupcap.plotting.text import PLAIN
from cupcap.topology.arguments import flag

_MOST_NAMES = 30


def draw(
    x: Network | NetworkFlow,
    ax: Axes | None,
    *,
    positions: Any = None,
    names: bool | None = None,
    limits: Any = None,
    cmap: Any = None,
    colorbar: bool = True,
) -> Axes:
    graph, colorbar = x._graph, flag(colorbar, "colorbar")
    is_named = len(graph.nodes) <= _MOST_NAMES if names is None else flag(names, "names")
    points = layout(len(graph.nodes), graph.ends) if positions is None else _given(graph, positions)
    paths = _paths(points, graph.ends)
    values = np.abs(x.currents) if isinstance(x, NetworkFlow) else x.resistance
    label = "current" if isinstance(x, NetworkFlow) else "resistance"
    scale = Scale([values, np.zeros(1)], "strokes", limits, cmap)
    bounds = bounds_of(paths.reshape(-1, 2), 0.12 if is_named else 0.04)
    axis_names = ("", "") if positions is None else ("x", "y")
    ax = axes_for(ax)
    Picture((), values, label, axis_names, bounds).furnish(ax, scale, colorbar)
    if isinstance(x, NetworkFlow):
        levels = Scale([x.potentials], "areas")
        if levels.limits[0] != -levels.limits[1]:
            levels = Scale([x.potentials], "areas", cmap="GnBu")
        marks.flows(paths, x.currents, ax, scale)
        marks.dots(points, x.potentials, ax, levels)
        if colorbar:
            levels.add_bar(ax, "potential", location="bottom", shrink=0.7, aspect=30)
    else:
        marks.strokes(paths, values, ax, scale)
        ax.scatter(points[:, 0], points[:, 1], s=min(30, 2000 / len(points)), c="0.2", zorder=4)
    if is_named:
        _write_names(ax, graph, points, paths)
    return ax


def _given(graph: Graph, positions: Any) -> Array:
    if not isinstance(positions, Mapping):
        raise TypeError(f"positions must map nodes to (x, y), not {type(positions).__name__}")
    points = np.zeros((len(graph.nodes), 2))
    for i, node in enumerate(graph.nodes):
        try:
            points[i, 0], points[i, 1] = positions[node]
        except (KeyError, TypeError, ValueError):
            points[i] = np.nan
    if not (valid := np.isfinite(points).all(axis=1)).all():
        node = graph.nodes[valid.argmin()]
        raise ValueError(f"positions must give two finite numbers for the node {node!r}")
    return points


def _paths(points: Array, ends: Array) -> Array:
    """A row of points along each edge. Parallel edges bow apart, and loops are circles."""
    z, t = points @ [1, 1j], np.linspace(0, 1, 17)
    start, step = z[ends[:, :1]], z[ends[:, 1:]] - z[ends[:, :1]]
    keys = np.sort(ends, axis=1) @ [len(points), 1]
    order = np.argsort(keys, kind="stable")
    first, last = (np.searchsorted(keys[order], keys, side) for side in ("left", "right"))
    rank, count = (order.argsort() - first)[:, None], (last - first)[:, None]
    is_loop = ends[:, :1] == ends[:, 1:]
    if count.max() == 1 and not is_loop.any():
        return points[ends]
    bow = (2 * rank + 1 - count) / count * np.where(ends[:, :1] < ends[:, 1:], 1, -1)
    radius = 0.12 * (np.abs(step).mean() or 1) * (1 + rank / count)
    outwards = np.exp(1j * np.angle(start - z.mean()))
    loops = outwards * radius * (1 - np.exp(2j * np.pi * t))
    curves = start + np.where(is_loop, loops, step * (t + 1j * bow * t * (1 - t)))
    return np.stack([curves.real, curves.imag], axis=-1)


def _write_names(ax: Axes, graph: Graph, points: Array, paths: Array) -> None:
    """Each goes into the widest angle between its node's edges."""
    leaving = (paths[:, [1, -2]] - paths[:, [0, -1]]) @ [1, 1j]
    for i, node in enumerate(graph.nodes):
        angles = np.sort(np.angle(leaving[graph.ends == i]))
        gaps = np.diff(angles, append=angles[0] + 2 * np.pi)
        way = np.exp(1j * (angles + gaps / 2)[gaps.argmax()])
        ax.annotate(
            str(node),
            tuple(points[i]),
            (7 * way.real, 7 * way.imag),
            textcoords="offset points",
            ha=("right", "center", "left")[round(way.real) + 1],
            va=("top", "center", "bottom")[round(way.imag) + 1],
            fontsize="small",
            path_effects=[withStroke(linewidth=2, foreground="white")],
            zorder=5,
            **PLAIN,
        )
