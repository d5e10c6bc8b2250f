"""What a check found, and how it prints."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from cupcap.stencil.precision import Precision
from cupcap.topology.display import html_table

TOLERANCES = {Precision.DOUBLE: 1e-10, Precision.SINGLE: 1e-4}


@dataclass(frozen=True)
class Law:
    """A sum that should vanish in each cell, or a total that should not drift."""

    name: str
    """Such as "equations", "gauss" or "energy drift"."""
    subject: str
    """The field, axis or symmetry that it is about."""
    residual: float
    """The largest such sum over the largest sum of its terms' absolute values; or the drift."""
    exact: bool
    """Whether the discrete theory has the law exactly, rather than in the continuum limit."""
    where: tuple[float, ...] | None = None
    """The coordinates of the centre of the worst cell or face."""
    totals: tuple[float, float] | None = None
    """For a drift, the total at time 0 and now."""
    tolerance: float = TOLERANCES[Precision.DOUBLE]
    """The residual that an exact law must stay under, in the precision of the fields."""

    @property
    def ok(self) -> bool:
        """Whether the residual is under the tolerance. An approximate law always passes."""
        return not self.exact or self.residual < self.tolerance


def judged(laws: Iterable[Law], precision: Precision) -> tuple[Law, ...]:
    return tuple(replace(law, tolerance=TOLERANCES[precision]) for law in laws)


@dataclass(frozen=True, repr=False)
class Report:
    """The laws of a Lagrangian, measured on some fields. It prints as a table."""

    laws: tuple[Law, ...]
    notes: tuple[str, ...] = ()
    """What was assumed or left out, as printed under the table."""
    absorbed: float | None = None
    """The energy that a run's absorber has taken up since time 0; None without an absorber."""
    time: float | None = None
    """That of the run; None for other fields."""

    @property
    def tolerance(self) -> float:
        """1e-10, or 1e-4 for fields in single precision."""
        return max((law.tolerance for law in self.laws), default=Law.tolerance)

    @property
    def ok(self) -> bool:
        """Whether every exact law holds to the tolerance."""
        return all(law.ok for law in self.laws)

    def __bool__(self) -> bool:
        return self.ok

    def __iter__(self) -> Iterator[Law]:
        return iter(self.laws)

    def __contains__(self, key: object) -> bool:
        return any(key in (law.name, (law.name, law.subject)) for law in self.laws)

    def __getitem__(self, key: str | tuple[str, str]) -> Law:
        """The worst law with this name, or this name and subject. One that fails comes first."""
        if key not in self:
            known = ((x.name, x.subject) if isinstance(key, tuple) else x.name for x in self.laws)
            names = ", ".join(map(str, dict.fromkeys(known)))
            raise KeyError(f"this theory has no law {key!r}; it has {names}")
        named = (law for law in self.laws if key in (law.name, (law.name, law.subject)))
        return max(named, key=lambda law: (not law.ok, law.residual))

    def __repr__(self) -> str:
        rows = self._rows()
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
        return "\n".join([*lines, *self._footer()])

    def _repr_html_(self) -> str:
        head, *body = self._rows()
        title = "Laws" if self.time is None else f"Laws at time {self.time:g}"
        failing = [i for i, law in enumerate(self.laws) if not law.ok]
        return html_table(title, body, head=head, notes=self._footer(), alarming=failing)

    def _rows(self) -> list[tuple[str, ...]]:
        rows = [(x.name, x.subject, f"{x.residual:.1e}", _status(x), _detail(x)) for x in self.laws]
        return [("law", "of", "residual", "status", "worst at, or total at 0 -> now"), *rows]

    def _footer(self) -> list[str]:
        failed = ", ".join(dict.fromkeys(law.name for law in self.laws if not law.ok))
        verdict = (
            f"FAILED: {failed}." if failed else f"Every exact law holds to {self.tolerance:g}."
        )
        notes = list(self.notes)
        if any(law.residual == math.inf for law in self.laws):
            notes.append(
                "A residual of inf was not measured: the fields are outside a function's domain, "
                "or so large that their products overflow. Choose units nearer to 1."
            )
        if self.tolerance == TOLERANCES[Precision.SINGLE]:
            notes.append(
                f"The fields are in single precision: the tolerance is {self.tolerance:g}."
            )
        if self.absorbed is None:
            return [*notes, verdict]
        absorber = f"Energy absorbed: {self.absorbed:.12g}. Laws are measured outside the layer."
        return [*notes, absorber, verdict]


def _status(law: Law) -> str:
    return "approximate" if not law.exact else "exact" if law.ok else "exact, FAILS"


def _detail(law: Law) -> str:
    if law.totals:
        return " -> ".join(f"{total:.12g}" for total in law.totals)
    return (
        "(" + ", ".join(f"{x:.8g}" for x in law.where) + ")" if law.where and law.residual else ""
    )
