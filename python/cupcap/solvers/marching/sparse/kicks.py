"""Sparse sources, taken out of the step's kernel: the engine adds their few increments itself."""

from dataclasses import replace

import numpy as np

from cupcap._core import stencil as engine
from cupcap.solvers.marching.given.drive import Drive
from cupcap.solvers.marching.given.slabs import GivenSlabs
from cupcap.solvers.marching.spacetime import LEVELS, Spacetime
from cupcap.solvers.marching.sparse.places import Anchors, engine_points, places_at
from cupcap.solvers.marching.sparse.samples import Samples, Table, anchors_reading
from cupcap.solvers.marching.step.scheme import Scheme
from cupcap.stencil import passes
from cupcap.stencil.sites import Slab


def can_kick(scheme: Scheme, given: GivenSlabs) -> bool:
    """Whether there are sparse sources, and what they add to a step can be known ahead."""
    sparse = given.sparse(passes.slots_of(scheme.increments))
    if not sparse or scheme.spacetime.links:
        return False
    loads = passes.loads_of(scheme.increments, sparse)
    slopes = [passes.partial_derivative(x, load) for x in scheme.increments for load in loads]
    return not any(x.store == LEVELS or x in sparse for x in passes.slots_of(slopes))


class Kicks:
    def __init__(self, scheme: Scheme, given: GivenSlabs, level: Slab) -> None:
        spacetime = scheme.spacetime
        # Sparse parts come last, so the others keep their slots.
        others = [part for part in spacetime.given if not isinstance(part.source, Drive)]
        self.scheme = Scheme(scheme.density, replace(spacetime, given=others))
        """The scheme without the sparse sources."""
        sparse = given.sparse(passes.slots_of(scheme.increments))
        increments = passes.linear_part(scheme.increments, sparse)
        anchors = [
            anchors_reading(given, passes.loads_of([form], sparse), equation.region)
            for form, equation in zip(increments, scheme.equations, strict=True)
        ]
        self.samples = Samples(given, list(zip(increments, anchors, strict=True)))
        places = [places_at(spacetime.sites, i, x) for i, x in enumerate(anchors)]
        self._points = engine_points(spacetime.sites, level, np.concatenate(places), halo=True)
        self._kept = np.concatenate([_kept(spacetime, i, x) for i, x in enumerate(anchors)])

    def series(self, first: int, count: int) -> tuple[engine.Points, Table]:
        """For the steps that start from the levels from `first` on."""
        table = self._kept * np.hstack(self.samples.values(first, count))
        return self._points.points, table.take(self._points.columns, axis=1)


def _kept(spacetime: Spacetime, component: int, anchors: Anchors) -> Table:
    """The share of an increment that an absorber leaves at each anchor."""
    kept = np.ones(len(anchors))
    for block, profile in (spacetime.retention or {}).items():
        if component in spacetime.layout.blocks[block]:
            for factors, coordinates in zip(profile, anchors.T, strict=True):
                kept *= np.take(factors, coordinates)
    return kept
