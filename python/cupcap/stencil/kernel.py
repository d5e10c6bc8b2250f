"""A compiled set of forms, ready to run over a grid."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

from cupcap.stencil import passes
from cupcap.stencil.compiler import Output, compile_outputs
from cupcap.stencil.forms import Slot, unsigned
from cupcap.stencil.precision import Precision
from cupcap.stencil.storage import Sites, Slab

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
        self.reach = max((abs(sites.arrange(x.offset, 0)[0]) for x in loads), default=0)
        """How far it reads along the engine's first axis."""
        units = [_unit(output, sites.precision) for output in outputs]
        scaled = [
            x if unit == 1 else x._replace(form=Fraction(1 / unit) * x.form)
            for x, unit in zip(outputs, units, strict=True)
        ]
        self._units = [unit for x, unit in zip(outputs, units, strict=True) if x.target is None]
        self.program = compile_outputs(sites, scaled, self.slots, store_last)

    def run(self, slabs: Slabs, planes: tuple[int, int] | None = None) -> list[Tally]:
        """Stores and tallies the outputs, on some planes of the engine's first axis or on all."""
        box = [(0, n) for n in self.sites.extents]
        box[0] = planes or box[0]
        tallies = self.program.run([slabs(slot) for slot in self.slots], box)
        return [
            Tally(
                unit * x.sum,
                unit * x.absolute_sum,
                unit * x.largest if math.isfinite(x.absolute_sum) else math.inf,
                self.sites.site(x.where or [0] * len(box)),  # An empty region has no site.
            )
            for x, unit in zip(tallies, self._units, strict=True)
        ]


def _unit(output: Output, precision: Precision) -> float:
    """A power of two to tally in, so that a cell's volume does not use up a float's range."""
    if output.target or precision is Precision.DOUBLE:
        return 1.0
    exponent = math.frexp(max(map(unsigned, output.form.terms.values()), default=1))[1]
    return 2.0**exponent if abs(exponent) > _PLAIN_EXPONENTS else 1.0
