"""Forms at a few anchors, computed by NumPy for many steps at once.

The engine taps the values that they read as it stores each level, so no level is copied and the
tiling in time survives.
"""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cupcap.solvers.marching.given.drive import Drive
from cupcap.solvers.marching.given.slabs import GivenSlabs
from cupcap.solvers.marching.spacetime import LEVELS
from cupcap.solvers.marching.sparse.places import Anchors, gather, located, places_at
from cupcap.stencil import passes
from cupcap.stencil.forms import Form, Load
from cupcap.stencil.geometry import Region

Table = NDArray[np.float64]


class Samples:
    """The forms may read any given field, and the earlier and the current level."""

    def __init__(self, given: GivenSlabs, forms: Sequence[tuple[Form, Anchors]]) -> None:
        self._given = given
        self._forms = forms
        self._sites = sites = given.spacetime.sites
        reads = [
            {x: places_at(sites, x.component, anchors + x.offset) for x in passes.loads_of([form])}
            for form, anchors in forms
        ]
        tapped = [p for read in reads for x, p in read.items() if x.slot.store == LEVELS]
        self.taps: NDArray[np.int64] = np.unique(np.concatenate([np.zeros(0, int), *tapped]))
        """The places in a level that the forms read."""
        self.size = len(self.taps) + sum(len(p) for read in reads for p in read.values())
        """About how many numbers a step takes."""
        self._reads = [{x: self._prepare(x, p) for x, p in read.items()} for read in reads]

    def _prepare(self, load: Load, places: NDArray[np.int64]) -> NDArray[Any]:
        """Columns of a table; for a static field, its values; for a function of time, places."""
        if load.slot.store == LEVELS:
            return np.searchsorted(self.taps, places)
        source = self._given.source(load.slot)
        if isinstance(source, Drive):
            columns = np.searchsorted(source.places, places)
            return np.where(np.isin(places, source.places), columns, -1)
        if callable(source):
            return places
        return gather(self._sites, self._given.slab(load.slot, 0), places)

    def values(self, first: int, count: int, levels: Table | None = None) -> list[Table]:
        """For each form, a row for each of `count` steps from `first` on.

        `levels` holds the taps, from the level before the first step on.
        """
        tables: dict[Any, Table] = {}

        def read(load: Load, index: NDArray[Any]) -> Any:
            slot = load.slot
            if levels is not None and slot.store == LEVELS:
                return levels[slot.time + 1 :][:count].take(index, axis=1)
            source = self._given.source(slot)
            if isinstance(source, Drive):
                if slot not in tables:
                    values = source.values(first + slot.time, count, self._given.spacetime.dt)
                    tables[slot] = np.hstack([values, np.zeros((count, 1))])
                return tables[slot].take(index, axis=1)
            if callable(source):
                slabs = (self._given.slab(slot, step) for step in range(first, first + count))
                return np.array([gather(self._sites, slab, index) for slab in slabs])
            return index

        def evaluate(form: Form, anchors: Anchors, reads: dict[Load, NDArray[Any]]) -> Table:
            found = passes.values([form], lambda x: read(x, reads[x]), lambda r: inside(r, anchors))
            return np.ascontiguousarray(np.broadcast_to(found[0], (count, len(anchors))), float)

        return [evaluate(*x, reads) for x, reads in zip(self._forms, self._reads, strict=True)]


def inside(region: Region, anchors: Anchors) -> NDArray[np.bool_]:
    lo, hi = np.array(region[-anchors.shape[1] :]).T
    return np.asarray(((lo <= anchors) & (anchors < hi)).all(axis=1))


def anchors_reading(given: GivenSlabs, loads: Iterable[Load], region: Region) -> Anchors:
    """The anchors in the region from which some load finds a value of a source that is not 0."""
    sites = given.spacetime.sites
    found = [np.zeros(0, np.int64)]
    for load in loads:
        source = given.source(load.slot)
        if isinstance(source, Drive):
            components, vertices = located(sites, source.places)
            vertices = vertices[components == load.component]
        else:
            vertices = np.argwhere(sites.gathered(given.slab(load.slot, 0), load.component, ()))
        found.append(places_at(sites, 0, vertices - load.offset))
    anchors = located(sites, np.unique(np.concatenate(found)))[1]
    return anchors[inside(region, anchors)]
