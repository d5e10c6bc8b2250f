"""The part of a run that an absorber leaves alone."""

import math
from dataclasses import replace
from typing import NamedTuple

from cupcap.laws.report import Law
from cupcap.laws.residuals import ratio
from cupcap.stencil.geometry import Region

_NEXT_TO_NOTHING = 1e-100


class Clearing(NamedTuple):
    region: Region
    held: float
    """The energy of the fields now."""
    absorbed: float

    def faded(self, laws: list[Law]) -> list[Law]:
        """The laws, relative to all the fields that have passed.

        Gauss's law keeps their rounding errors, and hands those on to the other laws. Without it,
        this matters only once so little is left that it may underflow.
        """
        share = math.sqrt(ratio(abs(self.held), abs(self.held) + abs(self.absorbed)))
        if share > _NEXT_TO_NOTHING and not any(law.name == "gauss" for law in laws):
            return laws
        return [
            replace(x, residual=x.residual * share) if x.residual < math.inf else x for x in laws
        ]
