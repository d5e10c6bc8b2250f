"""Measuring balances with the engine, row by row, without storing any of them."""

import math
from collections.abc import Sequence

from cupcap.laws.balances import Balance
from cupcap.laws.report import Law
from cupcap.stencil import passes
from cupcap.stencil.compiler import Output
from cupcap.stencil.geometry import Geometry
from cupcap.stencil.kernel import Kernel, Tally
from cupcap.stencil.sites import Sites

# Smaller terms are rounded to a fixed quantum, not to a share of themselves.
_UNDERFLOW = 1e-300


class Residuals:
    """Run `kernel`, then give its tallies to `laws`."""

    def __init__(self, sites: Sites, grid: Geometry, balances: Sequence[Balance]) -> None:
        self._sites = sites
        self._grid = grid
        self._names = dict.fromkeys(x[:3] for x in balances)
        self._balances = [x for x in balances if x.form]
        sizes = passes.magnitude([x.form for x in self._balances])
        outputs = [Output(x.form, x.region) for x in self._balances]
        outputs += [Output(size, x.region) for size, x in zip(sizes, self._balances, strict=True)]
        self.kernel = Kernel(sites, outputs)

    def laws(self, tallies: Sequence[Tally], step: int = 0) -> list[Law]:
        """`step` is the time level of the anchor, in a run."""
        count = len(self._balances)
        measured = list(zip(self._balances, tallies[:count], tallies[count:], strict=True))
        laws = []
        for name, subject, exact in self._names:
            own = [x for x in measured if x[0][:3] == (name, subject, exact)]
            if not own:
                laws.append(Law(name, subject, 0.0, exact))
                continue
            balance, worst, _ = max(own, key=lambda x: x[1].largest)
            residual = relative(worst.largest, max(size.largest for *_, size in own))
            laws.append(Law(name, subject, residual, exact, self._where(balance, worst, step)))
        return laws

    def _where(self, balance: Balance, tally: Tally, step: int) -> tuple[float, ...]:
        space = self._sites.grid
        timed = self._grid.dim - space.dim
        anchor = (step,) * timed + tally.site
        centre = [x + y for x, y in zip(anchor, self._grid.centre(balance.face), strict=True)]
        for axis, (n, closed) in enumerate(zip(space.shape, space.periodic, strict=True), timed):
            centre[axis] = centre[axis] % n if closed else min(max(centre[axis], 0), n)
        return tuple(x * float(h) for x, h in zip(centre, self._grid.spacing, strict=True))


def relative(error: float, size: float) -> float:
    """A law's residual, from its sum and the size of its terms."""
    return ratio(error, max(size, _UNDERFLOW))


def ratio(error: float, scale: float) -> float:
    """0/0 is 0, and what cannot be measured counts as infinitely wrong."""
    if not (math.isfinite(error) and math.isfinite(scale)):
        return math.inf
    if not error:
        return 0.0
    return error / scale if scale else math.inf
