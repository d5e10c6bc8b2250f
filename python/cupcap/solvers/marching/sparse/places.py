"""A few values of a slab. A *place* is a component and a vertex, as one index in C order."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cupcap._core import stencil as engine
from cupcap.stencil.sites import Sites, Slab

Places = NDArray[np.int64]
Anchors = NDArray[np.int64]
"""A row of coordinates for each."""


class Points(NamedTuple):
    """Those of some places that this rank holds, for the engine."""

    points: engine.Points
    columns: NDArray[np.int64]
    """The number of each point's place."""


def places_at(sites: Sites, component: int, vertices: Anchors) -> Places:
    extents = sites.grid._block_shape(())
    index = np.ravel_multi_index(tuple(vertices.T), extents, mode="wrap")
    return np.asarray(component * math.prod(extents) + index)


def located(sites: Sites, places: Places) -> tuple[NDArray[np.int64], Anchors]:
    """The components and the vertices."""
    extents = sites.grid._block_shape(())
    components, vertices = np.divmod(places, math.prod(extents))
    return components, np.column_stack(np.unravel_index(vertices, extents))


def gather(sites: Sites, slab: Slab, places: Places) -> NDArray[np.float64]:
    """The values, on every rank."""
    columns, index = _held(sites, places, halo=False)
    values = np.zeros(len(places))
    values[columns] = sites.view(slab)[index]
    return sites.team.sum(values)


def scatter(sites: Sites, slab: Slab, places: Places, values: NDArray[np.float64]) -> None:
    columns, index = _held(sites, places, halo=True)
    sites.view(slab)[index] = values[columns]
    slab.wrap()


def engine_points(sites: Sites, level: Slab, places: Places, halo: bool) -> Points:
    columns, (components, *coordinates) = _held(sites, places, halo)
    arranged = sites.arrange(coordinates, np.zeros_like(components))
    return Points(engine.Points(level, np.column_stack([components, *arranged])), columns)


def _held(
    sites: Sites, places: Places, halo: bool
) -> tuple[NDArray[np.int64], tuple[NDArray[np.int64], ...]]:
    components, vertices = located(sites, places)
    columns, coordinates = sites.share.locate(vertices, halo)
    return columns, (components[columns], *coordinates.T)
