"""Accepting or choosing a time step."""

import math
from collections.abc import Callable
from dataclasses import replace
from decimal import ROUND_FLOOR, Context

from cupcap.solvers.marching.scheme import Scheme
from cupcap.solvers.marching.spectrum import STABLE, Spectrum
from cupcap.stencil.storage import Slab

# The share of the limit that dt=None takes. A nonlinear equation may stiffen as it goes.
_SHARE_IF_LINEAR, _SHARE_IF_NONLINEAR = 0.9, 0.5


def require_stable(scheme: Scheme, current: Slab) -> None:
    eigenvalue = _eigenvalue(scheme, current, enough=STABLE)
    if eigenvalue > STABLE:
        limit = _limit(scheme, current, eigenvalue)
        raise ValueError(
            f"dt = {scheme.spacetime.dt:.12g} is unstable: the largest stable dt is "
            f"{_round_down(limit, 6):.6g}, for the equations linearised at the initial data"
        )


def choose_dt(trial: Scheme, current: Slab, is_linear: bool) -> float:
    eigenvalue = _eigenvalue(trial, current)
    limit = _limit(trial, current, eigenvalue) if eigenvalue > 0 else trial.spacetime.dt
    return _round_down(limit * (_SHARE_IF_LINEAR if is_linear else _SHARE_IF_NONLINEAR), 3)


def _eigenvalue(scheme: Scheme, current: Slab, enough: float = 0.0) -> float:
    eigenvalue = Spectrum(scheme, current).largest_eigenvalue(enough)
    if not math.isfinite(eigenvalue):
        raise ValueError(
            "the equations are singular at the initial data: a function is outside its domain, or "
            "the coefficient of a time derivative is 0, as where a medium vanishes"
        )
    return eigenvalue


def _limit(scheme: Scheme, current: Slab, eigenvalue: float) -> float:
    def at(dt: float) -> float:
        return _eigenvalue(Scheme(scheme.density, replace(scheme.spacetime, dt=dt)), current)

    return _secant(at, scheme.spacetime.dt, eigenvalue)


def _secant(eigenvalue_at: Callable[[float], float], dt: float, eigenvalue: float) -> float:
    """Solves λ(dt) = 4. It is one step when λ ∝ dt², as it is if every term carries a #."""
    power = 2.0
    for _ in range(30):
        closer = dt * math.pow(4 / eigenvalue, 1 / power)
        if abs(closer / dt - 1) < 1e-7:
            return closer
        reached = eigenvalue_at(closer)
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
