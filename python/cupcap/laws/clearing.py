"""The part of a run that an absorber leaves alone."""

import math
from dataclasses import replace
from typing import NamedTuple

from cupcap.laws.report import Law
from cupcap.laws.residuals import ratio
from cupcap.stencil.geometry import Region
from cupcap.stencil.precision import Precision

_NEXT_TO_NOTHING = {Precision.DOUBLE: 1e-100, Precision.SINGLE: 1e-8}


class Clearing(NamedTuple):
    region: Region
    held: float
    """The energy of the fields now."""
    absorbed: float
    precision: Precision

    def faded(self, laws: list[Law]) -> list[Law]:
        """The laws, relative to all the fields that have passed.

        Gauss's law keeps their rounding errors, and hands those on to the other laws. Without it,
        this matters only once so little is left that it may underflow.
        """
        share = math.sqrt(ratio(abs(self.held), abs(self.held) + abs(self.absorbed)))
        if share > _NEXT_TO_NOTHING[self.precision] and not any(
            law.name == "gauss" for law in laws
        ):
            return laws
        return [
            replace(x, residual=x.residual * share) if x.residual < math.inf else x for x in laws
        ]
