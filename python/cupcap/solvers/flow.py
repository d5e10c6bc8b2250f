"""Gradient flow of an action, with links kept in their group."""

import numbers
from collections.abc import Mapping
from functools import reduce
from typing import Any

import numpy as np

from cupcap.algebra import Cochain, sharp
from cupcap.laws.incidence import Mask
from cupcap.laws.residuals import ratio
from cupcap.solvers.errors import BlowUpError
from cupcap.solvers.progress import Progress, wanted
from cupcap.solvers.static.conditions import starting_values
from cupcap.stencil.precision import Precision, precision_of
from cupcap.symbolic import Field, Lagrangian, variational
from cupcap.symbolic.binding import in_group
from cupcap.symbolic.evaluation import evaluate
from cupcap.symbolic.expression import bind
from cupcap.symbolic.lagrangian import require_lagrangian
from cupcap.symbolic.nodes import Node, group_of
from cupcap.symbolic.symbols import field_of
from cupcap.symbolic.tables import Stack, stack
from cupcap.topology import Complex
from cupcap.topology.arguments import flag, positive

Values = Mapping[Node, Cochain]
Rates = Mapping[Node, Stack]
"""For each moving field its derivative in time; for links that is U̇U*, in the Lie algebra."""

# The third-order scheme of M. Lüscher, arXiv:1006.4518, appendix C. Each stage moves on from the
# last by these multiples of the rates so far.
_STAGES = ((1 / 4,), (-17 / 36, 8 / 9), (17 / 36, -8 / 9, 3 / 4))
# Their sum, less the second-order step (−1, 2, 0).
_ERROR = (5 / 4, -2, 3 / 4)
_ROUNDING = {Precision.DOUBLE: 1e-14, Precision.SINGLE: 2e-7}
_MOST_GROWTH = 1e30


def flow(
    L: Lagrangian,
    values: Mapping[Any, Cochain],
    time: float,
    *,
    given: Mapping[Any, Cochain] | None = None,
    fixed: Mapping[Any, Any] | None = None,
    tolerance: float = 1e-6,
    metric: bool = True,
    progress: bool | None = None,
) -> dict[Field, Cochain]:
    """The fields of `values` after climbing the action for a time: #φ̇ = L.euler_lagrange(φ).

    A Lagrangian is minus the energy of a static field, so the flow lowers that energy. For
    `theories.yang_mills` with coupling 1 it is the Wilson flow.

    Args:
        given: the cochain of each source and medium.
        fixed: the faces that are held, and their values, as for `solve`.
        tolerance: the error allowed in a step, relative to each field's size.
        metric: False leaves out the #, for a complex on which it is not positive.
        progress: whether to show a bar; by default in a terminal or notebook, after two seconds.

    The flow is in single precision if each field of `values` is declared so, or its cochain is.

    Raises:
        BlowUpError: a field grew without bound, or left the domain of a function.
    """
    density, start = require_lagrangian(L)._density, bind(values)
    if not start:
        raise ValueError("values is empty; it must hold a cochain for each field that flows")
    if not (isinstance(time, numbers.Real) and time == 0):
        time = positive(time, "time")
    precision = precision_of({field: [value] for field, value in start.items()})
    rounding = _ROUNDING[precision]
    if not rounding <= positive(tolerance, "tolerance") < 1:
        raise ValueError(f"tolerance must be from {rounding:g} to below 1, not {tolerance}")
    M = next(iter(start.values())).complex
    state, free = starting_values(L, M, given, fixed, start, "starting value")
    if missing := [field.detail.name for field in free if field not in start]:
        raise ValueError(f"the field {', '.join(missing)} must be in either values or given")
    weighted = flag(metric, "metric")
    mobility = {f: _mobility(f, mask, M, weighted) for f, mask in free.items()}
    state = {field: precision.convert(field, value) for field, value in state.items()}
    with Progress("flow", 1, M.count(M.dim), wanted(progress)) as bar:
        end = _integrate(GradientField(density, mobility), state, time, tolerance, rounding, bar)
    return {field_of(f): precision.convert(f, in_group(f, end[f])) for f in start}


def _mobility(field: Node, free: Mask, M: Complex, weighted: bool) -> Stack:
    """The factor from the gradient to the rate on each face."""
    degree = field.type.degree or 0
    weights = np.ones(len(free))
    if weighted:
        weights = sharp(Cochain(M, degree, weights)).values
    if (faulty := free & (weights <= 0)).any():
        raise ValueError(
            f"the flow of {field.detail} needs a positive #, but that of {M} is "
            f"{weights[faulty.argmax()]:.3g} on {degree}-face {faulty.argmax()}; use a Euclidean "
            "grid or a well-centred mesh, or pass metric=False"
        )
    return np.asarray(free / np.where(free, weights, 1)).reshape(-1, 1, 1)


class GradientField:
    """The right-hand side of the flow, and one step along it."""

    def __init__(self, density: Node, mobility: Mapping[Node, Stack]) -> None:
        self._density = density
        self._mobility = mobility

    def rates(self, values: Values) -> Rates:
        """Raises ValueError where they are not defined."""
        rates = {}
        for field, mobility in self._mobility.items():
            gradient = variational.unconstrained_equation(self._density, field)
            with np.errstate(all="ignore"):
                dtype = values[field].values.dtype
                rate = np.multiply(mobility, stack(evaluate(gradient, values)), dtype=dtype)
            if not np.isfinite(rate).all():
                raise ValueError(f"the gradient in {field.detail} is not finite")
            group = group_of(field)
            rates[field] = (
                group._to_algebra(rate @ values[field].values.conj().swapaxes(1, 2))
                if group
                else rate
            )
        return rates

    def step(self, values: Values, rates: Rates, dt: float) -> tuple[Values, Rates]:
        """From values with these rates: the values after dt, and an estimate of their error."""
        stages = [rates]
        for weights in _STAGES:
            if len(stages) < len(weights):
                stages.append(self.rates(values))
            changes = _combination(weights, stages, dt)
            values = {**values, **{f: _moved(f, values[f], x) for f, x in changes.items()}}
        return values, _combination(_ERROR, stages, dt)


def _combination(weights: tuple[float, ...], stages: list[Rates], dt: float) -> Rates:
    return {
        f: reduce(np.add, (float(c * dt) * x[f] for c, x in zip(weights, stages, strict=True)))
        for f in stages[0]
    }


def _moved(field: Node, value: Cochain, change: Stack) -> Cochain:
    group = group_of(field)
    result = group._exp(change) @ value.values if group else stack(value) + change
    return value._like(result.astype(value.values.dtype, copy=False).reshape(value.values.shape))


def _size(x: Stack) -> float:
    """The largest norm on a face, which no gauge transformation changes."""
    return float(np.hypot.reduce(np.hypot.reduce(np.abs(x), axis=2), axis=1).max(initial=0))


def _integrate(
    gradient: GradientField,
    values: Values,
    time: float,
    tolerance: float,
    rounding: float,
    progress: Progress,
) -> Values:
    rates = gradient.rates(values)
    first = {f: _size(stack(values[f])) for f in rates}
    sizes, speeds = first, {f: _size(x) for f, x in rates.items()}
    largest = max(*first.values(), *(time * speeds[f] for f in rates if not first[f]), 0.0)
    now, dt, steps = 0.0, time, 0
    while now < time:
        dt = min(dt, time - now)
        try:
            with np.errstate(all="ignore"):
                trial, errors = gradient.step(values, rates, dt)
            new_rates = gradient.rates(trial)
        except ValueError:  # The step left the domain of a function, or overflowed.
            excess = np.inf
        else:
            new_sizes = {f: max(sizes[f], _size(stack(trial[f]))) for f in rates}
            new_speeds = {f: max(speeds[f], _size(new_rates[f])) for f in rates}
            excess = 0.0
            for f in rates:
                # A weak field on a large background, as links are, is measured by how it can move.
                allowed = tolerance * min(new_sizes[f], time * new_speeds[f])
                allowed += rounding * (sizes[f] if first[f] else largest)
                excess = max(excess, ratio(_size(errors[f]), allowed or np.finfo(float).tiny))
        if excess <= 1:
            now, steps = time if dt == time - now else now + dt, steps + 1
            values, rates, sizes, speeds = trial, new_rates, new_sizes, new_speeds
        progress.reach(steps, now / time)
        dt *= max(0.1, 0.9 * max(excess, 0.01) ** (-1 / 3))
        if now + dt == now < time or max(sizes.values()) > _MOST_GROWTH * max(largest, 1):
            raise _blow_up(steps + 1, now)
    return values


def _blow_up(step: int, time: float) -> BlowUpError:
    error = BlowUpError(step, time)
    error.args = (
        f"the flow blew up at time {time:.6g}: a field grew without bound, or left the domain of a "
        "function. The flow climbs the action, so to lower an energy pass minus that energy",
    )
    return error
