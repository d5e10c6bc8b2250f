"""Currents that are conserved by construction. Each is off, and holds no charge, until time 0."""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cupcap.algebra import Cochain, sample, sharp
from cupcap.electrodynamics.arguments import in_cells, real_array, require_space, vectors
from cupcap.electrodynamics.interpolation import along, nearest
from cupcap.solvers.marching.given.source import Patch, Source, Term, patches_of
from cupcap.topology import Grid

Waveform = Callable[[float], float]


def dipole(space: Grid, position: ArrayLike, direction: ArrayLike, moment: Waveform) -> Source:
    """A point dipole, whose moment at time t is `direction` times moment(t) − moment(0)."""
    point = in_cells(require_space(space), position, "position")[None]
    charges = vectors(space, direction, "direction") / space.spacing
    edges = [nearest(space, (axis,), point) for axis in range(space.dim)]
    pattern = [x._replace(values=q * x.values) for x, q in zip(edges, charges, strict=True)]
    return _source(space, 1, pattern, moment, "moment", is_rate=False)


def loop(space: Grid, corners: ArrayLike, current: Waveform) -> Source:
    """A thin wire through the corners and back to the first, which carries current(t)."""
    points = in_cells(require_space(space), corners, "corners", ranks=(2,))
    if len(points) < 3:
        raise ValueError(f"corners must hold at least 3 points, not {len(points)}")
    sides = itertools.pairwise([*points, points[0]])
    pattern = [patch for start, end in sides for patch in along(space, start, end)]
    return _source(space, 1, pattern, current, "current", is_rate=True)


def current_density(space: Grid, profile: Any, strength: Waveform) -> Source:
    """J = profile(x) strength(t), and the charge that it piles up.

    `profile` gives the vector's components, in any way that `cupcap.sample` takes for degree 1.
    """
    return _source(space, 1, _across_edges(space, profile), strength, "strength", is_rate=True)


def polarization(space: Grid, profile: Any, strength: Waveform) -> Source:
    """P = profile(x) (strength(t) − strength(0)): the current ∂P/∂t and the charge −div P."""
    return _source(space, 1, _across_edges(space, profile), strength, "strength", is_rate=False)


def source(pattern: Cochain, strength: Waveform) -> Source:
    """For the given field of a linear term in any theory: pattern × strength(t) in unit time.

    The time-like part is the one that makes the source's boundary 0.
    """
    if not isinstance(pattern, Cochain):
        raise TypeError(f"pattern must be a Cochain, not {type(pattern).__name__}")
    if not np.isfinite(pattern.values).all():
        raise ValueError("pattern must be finite")
    space = require_space(pattern.complex)
    patches = patches_of(pattern, space)
    return _source(space, pattern.degree, patches, strength, "strength", is_rate=True)


def _across_edges(space: Grid, profile: Any) -> list[Patch]:
    """A vector field's flux through the dual face of each edge."""
    flux = sharp(sample(require_space(space), 1, profile))
    real_array(flux.values, "profile")
    return patches_of(flux, space)


def _source(
    space: Grid, degree: int, pattern: list[Patch], waveform: Waveform, name: str, is_rate: bool
) -> Source:
    if not callable(waveform):
        raise TypeError(f"{name} must be a function of time, not {waveform!r}")
    return Source(space, degree, [Term(pattern, waveform, is_rate)])
