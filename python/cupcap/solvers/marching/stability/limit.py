"""Accepting or choosing a time step."""

import math
from dataclasses import replace
from decimal import ROUND_FLOOR, Context

from cupcap.solvers.marching.stability.spectrum import STABLE, Spectrum
from cupcap.solvers.marching.step.scheme import Scheme
from cupcap.stencil.precision import Precision
from cupcap.stencil.sites import Slab

# The share of the limit that dt=None takes. A nonlinear equation may stiffen as it goes.
_SHARE_IF_LINEAR, _SHARE_IF_NONLINEAR = 0.9, 0.5


# The relative precision of a limit that an error states, and of one that only a share is taken of.
_STATED, _ROUGH = {Precision.DOUBLE: 1e-7, Precision.SINGLE: 2e-6}, 2e-2


def require_stable(scheme: Scheme, current: Slab) -> None:
    precision = scheme.spacetime.precision
    eigenvalue = _eigenvalue(scheme, current, _STATED[precision], enough=STABLE[precision])
    if eigenvalue > STABLE[precision]:
        limit = _limit(scheme, current, eigenvalue, _STATED[precision])
        limit *= precision.choose(1, 1 - 2 * _STATED[precision])  # So that it will be accepted.
        raise ValueError(
            f"dt = {scheme.spacetime.dt:.12g} is unstable: the largest stable dt is "
            f"{_round_down(limit, 6):.6g}, for the equations linearised at the initial data"
        )


def choose_dt(trial: Scheme, current: Slab, is_linear: bool) -> float:
    eigenvalue = _eigenvalue(trial, current, _ROUGH)
    limit = _limit(trial, current, eigenvalue, _ROUGH) if eigenvalue > 0 else trial.spacetime.dt
    return _round_down(limit * (_SHARE_IF_LINEAR if is_linear else _SHARE_IF_NONLINEAR), 3)


def _eigenvalue(scheme: Scheme, current: Slab, precision: float, enough: float = 0.0) -> float:
    eigenvalue = Spectrum(scheme, current).largest_eigenvalue(enough, precision)
    if not math.isfinite(eigenvalue):
        raise ValueError(
            "the equations are singular at the initial data: a function is outside its domain, or "
            "the coefficient of a time derivative is 0, as where a medium vanishes"
        )
    return eigenvalue


def _limit(scheme: Scheme, current: Slab, eigenvalue: float, precision: float) -> float:
    """Solves λ(dt) = 4 by secants. It is one step when λ ∝ dt², as when every term carries a #."""
    dt, power = scheme.spacetime.dt, 2.0
    for _ in range(30):
        closer = dt * math.pow(4 / eigenvalue, 1 / power)
        if abs(closer / dt - 1) < precision:
            return closer
        trial = Scheme(scheme.density, replace(scheme.spacetime, dt=closer))
        reached = _eigenvalue(trial, current, precision)
        power = math.log(reached / eigenvalue) / math.log(closer / dt) if reached > 0 else power
        if power < 0.1:
            break
        dt, eigenvalue = (closer, reached) if reached > 0 else (dt, (eigenvalue * 4) ** 0.5)
    raise ValueError(
        "no dt is the largest stable one, since a smaller dt does not slow the step down; "
        "the kinetic term needs a sharp, which is what brings in dt"
    )


def _round_down(value: float, digits: int) -> float:
    # The nudge keeps a limit of exactly 0.5, found as 0.4999999999999, from printing as 0.499999.
    return float(Context(digits, ROUND_FLOOR).create_decimal_from_float(value * (1 + 1e-13)))
