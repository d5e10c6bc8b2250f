"""A compiled set of forms, ready to run over a grid."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

from cupcap.stencil import passes
from cupcap.stencil.compiler import Output, compile_outputs
from cupcap.stencil.forms import Slot, unsigned
from cupcap.stencil.precision import Precision
from cupcap.stencil.sites import Sites, Slab

_PLAIN_EXPONENTS = 10

Slabs = Callable[[Slot], Slab]
"""Gives the slab that a slot reads."""


class Tally(NamedTuple):
    """A form, reduced over its region."""

    sum: float
    absolute_sum: float
    largest: float
    """The largest absolute value: infinite if any value is not finite."""
    site: tuple[int, ...]

    def merged(self, other: Tally) -> Tally:
        worst = other if other.largest > self.largest else self
        sums = self.sum + other.sum, self.absolute_sum + other.absolute_sum
        return Tally(*sums, worst.largest, worst.site)


class Kernel:
    """`first_slots` come first in the program, whether or not it uses them."""

    def __init__(
        self,
        sites: Sites,
        outputs: Sequence[Output],
        first_slots: Sequence[Slot] = (),
        store_last: bool = False,
    ) -> None:
        loads = passes.loads_of(output.form for output in outputs)
        used = {x.slot for x in loads} | {output.target[0] for output in outputs if output.target}
        self.sites = sites
        self.slots = [*first_slots, *sorted(used - set(first_slots))]
        self.reach = passes.reach(loads)
        self._targets = sorted({output.target[0] for output in outputs if output.target})
        units = [_unit(output, sites.precision) for output in outputs]
        scaled = [
            x if unit == 1 else x._replace(form=Fraction(1 / unit) * x.form)
            for x, unit in zip(outputs, units, strict=True)
        ]
        self._units = [unit for x, unit in zip(outputs, units, strict=True) if x.target is None]
        self.program = compile_outputs(sites, scaled, self.slots, store_last)

    def run(self, slabs: Slabs) -> list[Tally]:
        """Stores and tallies the outputs on the whole grid."""
        return self.conclude(slabs, [self._run_in(slabs, self.sites.owned_box)])

    def run_planes(self, slabs: Slabs, planes: tuple[int, int]) -> list[Tally]:
        """The same on this rank alone, on some planes of the engine's first axis."""
        return self._run_in(slabs, [planes, *((0, n) for n in self.sites.extents[1:])])

    def conclude(self, slabs: Slabs, pieces: Sequence[list[Tally]]) -> list[Tally]:
        """Merges the tallies of all pieces and ranks, and hands the stored values round."""
        tallies, team = _merged(pieces), self.sites.team
        if team.size == 1:
            return tallies
        for slot in self._targets:
            self.sites.refresh(slabs(slot))
        rows = team.gathered([(*x[:3], *x.site) for x in tallies]).tolist()
        return _merged([[Tally(a, b, c, tuple(map(int, d))) for a, b, c, *d in x] for x in rows])

    def _run_in(self, slabs: Slabs, box: list[tuple[int, int]]) -> list[Tally]:
        tallies = self.program.run([slabs(slot) for slot in self.slots], box)
        return [
            Tally(
                unit * x.sum,
                unit * x.absolute_sum,
                unit * x.largest if math.isfinite(x.absolute_sum) else math.inf,
                self.sites.vertex(x.where or [0] * len(box)),  # An empty region has no site.
            )
            for x, unit in zip(tallies, self._units, strict=True)
        ]


def _merged(pieces: Sequence[list[Tally]]) -> list[Tally]:
    return [reduce(Tally.merged, column) for column in zip(*pieces, strict=True)]


def _unit(output: Output, precision: Precision) -> float:
    """A power of two to tally in, so that a cell's volume does not use up a float's range."""
    if output.target or precision is Precision.DOUBLE:
        return 1.0
    exponent = math.frexp(max(map(unsigned, output.form.terms.values()), default=1))[1]
    return 2.0**exponent if abs(exponent) > _PLAIN_EXPONENTS else 1.0
