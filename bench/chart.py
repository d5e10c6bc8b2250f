"""Draws the speed over each peer, from the figures in build/bench."""

import argparse
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter
from results import FOLDER, recorded

MET, MISSED, INK = "#2f6fad", "#d9822b", "#222222"
FLOOR = {"marker": "|", "color": INK, "markersize": 17, "markeredgewidth": 2, "linestyle": ""}
PANELS = {
    "×": "Speed over the peer's, or over double precision",
    "%": "Share of the machine's limit",
}


def draw_panel(axes: Any, unit: str, figures: dict[str, Any]) -> None:
    """Ratios start from 1 on a logarithmic axis, and shares from 0."""
    start = 1 if unit == "×" else 0
    labels, ends = [], []
    for row, (name, x) in enumerate(figures.items()):
        value, floor = x["value"], x.get("floor")
        colour = MISSED if value < (floor or start) else MET
        axes.barh(row, value - start, 0.62, left=start, color=colour)
        if floor:
            axes.plot(floor, row, **FLOOR)
        ends.append(max(value, floor or start))
        text = f"{value:.{1 if unit == '×' and value < 10 else 0}f}{unit} {x['against']}"
        axes.annotate(text, (ends[-1], row), (6, 0), textcoords="offset points", va="center")
        labels.append(", ".join(filter(None, [name, x["size"]])))
    axes.set_yticks(range(len(labels)), labels)
    axes.set_ylim(len(labels) - 0.4, -0.6)
    if unit == "×":
        axes.set_xscale("log")
        axes.set_xlim(min(1, *(0.9 * x["value"] for x in figures.values())), 2.2 * max(ends))
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.xaxis.set_minor_formatter(NullFormatter())
    else:
        axes.set_xlim(0, max(ends) + 50)
    axes.xaxis.set_major_formatter(FuncFormatter(lambda x, _: f"{x:g}{unit}"))
    axes.axvline(start, color=INK, linewidth=0.8)
    axes.set_title(PANELS[unit], loc="left", fontweight="bold")
    axes.tick_params(which="both", length=0)
    axes.spines[:].set_visible(False)
    axes.set_axisbelow(True)
    axes.grid(axis="x", color="#e2e2e2")


def main() -> None:
    default = Path(__file__).resolve().parents[1] / "docs" / "performance.png"
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--output", type=Path, default=default)
    options = parser.parse_args()
    compared = [(name, x) for name, x in recorded().items() if x["against"]]
    if not compared:
        raise SystemExit(f"{FOLDER} holds no comparison; run `make bench` first")
    compared.sort(key=lambda item: (item[1]["against"].islower(), item[1]["against"]))
    panels = {unit: {name: x for name, x in compared if x["unit"] == unit} for unit in PANELS}
    panels = {unit: figures for unit, figures in panels.items() if figures}

    heights = [len(figures) + 0.2 for figures in panels.values()]
    chart = Figure((9.5, 0.3 * sum(heights) + 0.7 * len(panels) + 0.7), layout="constrained")
    grid = chart.subplots(len(panels), squeeze=False, height_ratios=heights)
    for (axes,), (unit, figures) in zip(grid, panels.items(), strict=True):
        draw_panel(axes, unit, figures)
    machines = {
        "{processor}, {instruction set}, threads: {threads}".format_map(x["hardware"])
        for _, x in compared
    }
    chart.legend(
        [Patch(color=MET), Patch(color=MISSED), Line2D([], [], **FLOOR | {"markersize": 11})],
        ["cupcap", "short of the floor", "floor: the least that cupcap aims for"],
        title="\n".join(sorted(machines)),
        loc="outside lower center",
        ncols=3,
        frameon=False,
    )
    chart.savefig(options.output, dpi=130)
    print(f"drew {options.output}")


if __name__ == "__main__":
    main()
