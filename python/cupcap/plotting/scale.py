"""From numbers to colours."""

import math
from collections.abc import Iterable
from typing import Any, Literal

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize

from cupcap.algebra.values import Array
from cupcap.plotting.text import PLAIN

Palette = Literal["areas", "strokes", "angles"]

_MISSING = "0.5"
# Differences below this share of the largest value are rounding error, and get no colour.
_ROUNDING = 1e-12


class Scale:
    """One scale for all of `arrays`. Values of both signs get a diverging one, centred on 0."""

    def __init__(
        self, arrays: Iterable[Array], palette: Palette, limits: Any = None, cmap: Any = None
    ) -> None:
        low, high = _range(arrays)
        self._is_angle = palette == "angles" and limits is None
        if limits is not None:
            self.limits = _limits(limits)
        else:
            self.limits = (-math.pi, math.pi) if self._is_angle else _automatic(low, high)
        bottom, top = self.limits
        slack = _ROUNDING * max(-bottom, top)
        below, above = low < bottom - slack, high > top + slack
        self._extend = ("neither", "min", "max", "both")[below + 2 * above]
        colours = _default(palette, bottom == -top) if cmap is None else cmap
        self.options: dict[str, Any] = {
            "norm": Normalize(bottom, top),
            "cmap": matplotlib.colormaps.get_cmap(colours).with_extremes(bad=_MISSING),
        }
        """The keywords that put an artist on this scale."""

    def add_bar(self, ax: Axes, label: str, **placement: Any) -> None:
        extend = "neither" if self._is_angle else self._extend
        bar = ax.figure.colorbar(ScalarMappable(**self.options), ax=ax, extend=extend, **placement)
        bar.set_label(label, **PLAIN)
        if self._is_angle:
            bar.set_ticks([-math.pi, 0, math.pi], labels=["−π", "0", "π"])
        else:
            bar.formatter.set_powerlimits((-3, 4))  # type: ignore[attr-defined]
            bar.ax.yaxis.set_offset_position("left")


def _range(arrays: Iterable[Array]) -> tuple[float, float]:
    low, high = math.inf, -math.inf
    for x in arrays:
        finite = np.isfinite(x)
        low, high = x.min(where=finite, initial=low), x.max(where=finite, initial=high)
    return (float(low), float(high)) if low <= high else (0.0, 0.0)


def _automatic(low: float, high: float) -> tuple[float, float]:
    size = max(-low, high)
    if not size:
        return 0.0, 1.0
    if min(-low, high) > _ROUNDING * size:
        return -size, size
    if high - low <= _ROUNDING * size:
        return low - size / 10, high + size / 10
    return low, high


def _limits(limits: Any) -> tuple[float, float]:
    try:
        low, high = map(float, limits)
    except (TypeError, ValueError):
        raise TypeError(f"limits must be two numbers (low, high), not {limits!r}") from None
    if not -math.inf < low < high < math.inf:
        raise ValueError(f"limits must be finite and increase, not {limits!r}")
    return low, high


def _default(palette: Palette, is_centred: bool) -> Any:
    if palette == "angles":
        return "twilight"
    if palette == "areas":
        return "RdBu_r" if is_centred else "viridis"
    # A stroke must never be as white as the page.
    dark = ListedColormap(matplotlib.colormaps["magma_r"](np.linspace(0.1, 0.9, 256)))
    return "coolwarm" if is_centred else dark
