"""How well a run has kept its laws."""

import itertools
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from cupcap.algebra.values import Array
from cupcap.laws import Law, Report
from cupcap.plotting.picture import axes_for
from cupcap.plotting.text import PLAIN

# The axis is linear below this, so that a residual of exactly 0 has a place.
_LEAST = 1e-18
_MARKERS, _MOST_MARKERS = "osD^v<>PX*", 12


def draw(reports: Sequence[Report], ax: Axes | None, *, total: str | None = None) -> Axes:
    is_timed = all(report.time is not None for report in reports)
    times = np.array([x.time for x in reports] if is_timed else range(len(reports)), float)
    series = _residuals(reports) if total is None else _totals(reports, total)
    ax = axes_for(ax, 1)
    gap = -(-len(reports) // _MOST_MARKERS)
    lines = []
    for i, ((name, exact), marker) in enumerate(zip(series, itertools.cycle(_MARKERS))):
        lines += ax.plot(
            times,
            series[name, exact],
            marker + ("-" if exact else "--"),
            label=name if exact else f"{name} (approximate)",
            markersize=3.5,
            markevery=(i % gap, gap),
            linewidth=1.1,
        )
    if total is None:
        tolerance = max(report.tolerance for report in reports)
        lines.append(ax.axhline(tolerance, color="0.3", linestyle=":", label="tolerance"))
        _use_decades(ax, np.array([tolerance, *itertools.chain(*series.values())]))
    elif _is_level(np.array([*series.values()])):
        ax.update_datalim([(times[0], 0)])
        ax.autoscale_view()
    ax.set_xlabel("t" if is_timed else "report")
    ax.set_ylabel("relative residual" if total is None else f"total {total}", **PLAIN)
    legend = ax.legend(
        handles=lines, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small"
    )
    for text in legend.get_texts():
        text.set(**PLAIN)
    return ax


def _residuals(reports: Sequence[Report]) -> dict[tuple[str, bool], list[float]]:
    """By name and exactness, the worst in each report."""
    kinds = dict.fromkeys((law.name, law.exact) for report in reports for law in report)
    return {
        kind: [
            max((_height(law) for law in report if (law.name, law.exact) == kind), default=np.nan)
            for report in reports
        ]
        for kind in kinds
    }


def _height(law: Law) -> float:
    """A residual that is not finite must not vanish from the picture."""
    return law.residual if np.isfinite(law.residual) else 1.0


def _totals(reports: Sequence[Report], total: str) -> dict[tuple[str, bool], list[float]]:
    series: dict[tuple[str, bool], list[float]] = {}
    known: dict[str, None] = {}
    for i, report in enumerate(reports):
        for law in report:
            if law.totals:
                known[name := law.name.removesuffix(" drift")] = None
                if name == total:
                    key = f"{name}, {law.subject}" if law.subject else name, law.exact
                    series.setdefault(key, [np.nan] * len(reports))[i] = law.totals[1]
    if not series:
        raise ValueError(
            f"the reports have no total {total!r}; they have {', '.join(known) or 'none'}"
        )
    return series


def _is_level(totals: Array) -> bool:
    """Whether they differ by rounding alone, which the axis would magnify."""
    return bool(np.nanmax(totals) - np.nanmin(totals) <= 1e-9 * np.nanmax(np.abs(totals)))


def _use_decades(ax: Axes, residuals: Array) -> None:
    residuals = residuals[np.isfinite(residuals)]
    if residuals.min() >= _LEAST:
        ax.set_yscale("log")
    else:
        ax.set_yscale("symlog", linthresh=_LEAST)
        top = int(np.ceil(np.log10(residuals.max()))) + 1
        ax.set_yticks([0, *10.0 ** np.arange(np.log10(_LEAST), top + 1, 2)])
        ax.set_ylim(-_LEAST / 3, 10.0**top)
