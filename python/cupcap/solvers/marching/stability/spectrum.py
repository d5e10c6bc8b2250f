"""The largest eigenvalue of a step's stiffness, which must not exceed 4."""

import math
import statistics
from dataclasses import replace
from typing import Any

import numpy as np

from cupcap.ranks.share import Piece
from cupcap.ranks.team import ALONE
from cupcap.solvers.marching.boundary import Boundary, Side
from cupcap.solvers.marching.given.slabs import GivenSlabs
from cupcap.solvers.marching.spacetime import CURRENT, SCRATCH
from cupcap.solvers.marching.stability.linearisation import VECTOR, stiffness
from cupcap.solvers.marching.step.scheme import Scheme
from cupcap.stencil import forms, passes
from cupcap.stencil.compiler import Output
from cupcap.stencil.forms import Load, Slot
from cupcap.stencil.kernel import Kernel, Tally
from cupcap.stencil.precision import Precision
from cupcap.stencil.sites import Slab
from cupcap.topology import Grid

STABLE = {Precision.DOUBLE: 4 * (1 + 1e-12), Precision.SINGLE: 4 * (1 + 5e-7)}

# With constant coefficients, and the fastest wave at wavenumber 0 or π on each axis, a long axis
# has the largest eigenvalue of a short periodic one, to about 0.2%.
_LONG_AXIS, _MODEL_AXIS = 24, 4

_LANCZOS_ROUND, _LANCZOS_MOST = 16, 160
_MARGIN = 1.02

_MIXER = np.uint64(0x9E3779B97F4A7C15)  # 2⁶⁴ over the golden ratio

_PREVIOUS = Slot(SCRATCH, 1)


class Spectrum:
    def __init__(self, scheme: Scheme, current: Slab | None) -> None:
        """`current` is the initial level, which a linear equation does not need."""
        self._scheme = scheme
        self._given = GivenSlabs(scheme.spacetime)
        self._slabs = {} if current is None else {CURRENT: current}
        self._images, self._metric = stiffness(scheme.without_potentials)

    def _run(self, kernel: Kernel) -> list[Tally]:
        return kernel.run(lambda s: self._slabs.get(s) or self._given.slab(s, 0))

    def _kernel(self, outputs: list[Output]) -> Kernel:
        return Kernel(self._scheme.spacetime.sites, outputs)

    def bound(self) -> float:
        """Gershgorin's upper bound, which takes one pass over the data or none."""
        sums = passes.magnitude(self._images, unit=VECTOR)
        if not any(x.slots() for x in sums):
            return float(max(passes.values(sums, lambda _: None)))
        return max(x.largest for x in self._run(self._kernel(self._scheme.outputs(sums, None))))

    def largest_eigenvalue(self, enough: float, precision: float) -> float:
        """An estimate from above. It may be rough if it is below `enough`."""
        bound = self.bound()
        if bound <= enough or not math.isfinite(bound):
            return bound
        model = self._small_model()
        return min(bound, (model or self)._lanczos(enough, precision))

    def _small_model(self) -> "Spectrum | None":
        spacetime = self._scheme.spacetime
        space = spacetime.space
        if max(space.shape) <= _LONG_AXIS or any(x.slots() - {VECTOR} for x in self._images):
            return None
        if (
            any(x.slots() for row in self._metric for x in row.values())
            or not self._peaks_at_a_corner()
        ):
            return None
        shape = [n if n <= _LONG_AXIS else _MODEL_AXIS for n in space.shape]
        periodic = [p or n > _LONG_AXIS for p, n in zip(space.periodic, space.shape, strict=True)]
        small = Grid(shape, spacing=space.spacing, periodic=periodic)
        sides: list[Side] = [
            "periodic" if p else x for p, x in zip(periodic, spacetime.boundary.sides, strict=True)
        ]
        model = replace(
            spacetime,
            space=small,
            boundary=Boundary(tuple(sides)),
            precision=Precision.DOUBLE,
            team=ALONE,
        )
        return Spectrum(Scheme(self._scheme.density, model), None)

    def _peaks_at_a_corner(self) -> bool:
        """Whether no plane wave, near the corners of the zone or elsewhere, is faster than they."""
        dim, rng = self._scheme.spacetime.space.dim, np.random.default_rng(0)
        corners = np.pi * np.array(list(np.ndindex((2,) * dim)))
        nearby = [corners + sign * 1e-3 * axis for axis in np.eye(dim) for sign in (1, -1)]
        waves = np.vstack([corners, *nearby, rng.uniform(-np.pi, np.pi, (256, dim))])
        units = np.eye(len(self._images))

        def read(load: Load) -> Any:
            return np.exp(1j * waves @ load.offset)[:, None] * units[load.component]

        rows = np.broadcast_arrays(
            read(Load(VECTOR, 0, (0,) * dim)), *passes.values(self._images, read)
        )
        peaks = np.linalg.eigvals(np.stack(rows[1:], axis=1)).real.max(axis=1)
        return bool(peaks.max() - peaks[: len(corners)].max() <= 1e-9 * abs(peaks).max())

    def _lanczos(self, enough: float, precision: float) -> float:
        """The largest Ritz value in the metric, plus its recent growth."""
        scheme, layout = self._scheme, self._scheme.spacetime.layout
        vector = scheme.level(VECTOR)
        momenta = [forms.total(x * vector[j] for j, x in row.items()) for row in self._metric]
        norm = self._kernel(
            scheme.outputs([a * b for a, b in zip(vector, momenta, strict=True)], None)
        )
        images = [x + scheme.load(_PREVIOUS, i) for i, x in enumerate(self._images)]
        energies = [a * b for a, b in zip(self._images, momenta, strict=True)]
        apply = self._kernel(scheme.outputs(energies, None) + scheme.outputs(images, _PREVIOUS))

        v, w = (layout.allocate("the search for the largest stable dt") for _ in range(2))
        self._randomise(v, w)
        diagonal: list[float] = []
        beside: list[float] = []
        negligible = scheme.spacetime.precision.choose(1e-10, 1e-6)
        estimate, sign = math.inf, 0.0
        for count in range(1, _LANCZOS_MOST + 1):
            self._slabs |= {VECTOR: v, _PREVIOUS: w}
            square = sum(x.sum for x in self._run(norm))
            sign = sign or math.copysign(1, square)
            length = math.sqrt(abs(square))
            if diagonal and length <= negligible * max(map(abs, diagonal)):
                return _ritz(diagonal, beside)  # The modes are used up, so this is exact.
            if square * sign <= 0:
                return math.inf if square else 0.0  # The metric is indefinite, or nothing moves.
            beside += [length] * bool(diagonal)
            _add(v, 1 / length)
            _add(w, -length)
            diagonal.append(sign * sum(x.sum for x in self._run(apply)))
            _add(w, 1, v, -diagonal[-1])
            v, w = w, v
            if count % _LANCZOS_ROUND == 0 and count > _LANCZOS_ROUND:
                half = count // 2
                now, before = _ritz(diagonal, beside), _ritz(diagonal[:half], beside[: half - 1])
                estimate = 2 * now - before
                if now - before <= precision * abs(now) or _MARGIN * estimate < enough:
                    return estimate
        if now - before <= (_MARGIN - 1) * abs(now):
            return estimate
        # Ritz values that keep rising show an operator that is not symmetric.
        return min(estimate, _MARGIN * self._growth(v, w, apply, norm))

    def _growth(self, v: Slab, w: Slab, apply: Kernel, norm: Kernel) -> float:
        """The power method: by how much the operator lengthens noise in the long run."""
        self._randomise(v, w)
        lengths = []
        for _ in range(2 * _LANCZOS_MOST):
            self._slabs |= {VECTOR: v, _PREVIOUS: w}
            lengths.append(math.sqrt(abs(sum(x.sum for x in self._run(norm)))))
            _add(v, 1 / lengths[-1])
            _add(w, 0)
            self._run(apply)
            v, w = w, v
        return statistics.geometric_mean(lengths[_LANCZOS_MOST:])

    def _randomise(self, v: Slab, w: Slab) -> None:
        """Fills v with noise on the faces that move, using w, which ends as zero."""
        sites = self._scheme.spacetime.sites
        for piece in sites.share.pieces(()):
            for i, component in enumerate(sites.view(w)):
                component[sites.share.local(piece)] = _noise(i, piece)
        self._slabs |= {VECTOR: v, _PREVIOUS: w}
        noise = [self._scheme.load(_PREVIOUS, i) for i in range(len(self._images))]
        self._run(self._kernel(self._scheme.outputs(noise, VECTOR)))
        _add(w, 0)


def _noise(component: int, piece: Piece) -> Any:
    """A hash of each place, between −1 and 1, so that it does not matter which rank holds it."""
    bits = np.array([component + 1], np.uint64)
    for coordinates in np.ix_(*(np.arange(x.start, x.stop, dtype=np.uint64) for x in piece)):
        bits = bits * _MIXER + coordinates
        for _ in range(2):
            bits = (bits ^ bits >> np.uint64(31)) * _MIXER
    return bits / 2.0**63 - 1


def _add(slab: Slab, factor: float, other: Slab | None = None, weight: float = 0) -> None:
    """slab = factor · slab + weight · other."""
    for i, component in enumerate(slab.view()):
        component *= factor
        if other is not None:
            component += weight * other.view()[i]
    slab.wrap()


def _ritz(diagonal: list[float], beside: list[float]) -> float:
    return float(np.linalg.eigvalsh(np.diag(diagonal) + np.diag(beside, -1))[-1])
