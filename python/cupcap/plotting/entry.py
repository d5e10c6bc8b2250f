"""The public functions, which choose a kind of picture by their argument."""

from __future__ import annotations

import importlib
import inspect
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

from cupcap.algebra import Cochain
from cupcap.laws import Report
from cupcap.networks import Network, NetworkFlow
from cupcap.solvers import Evolution

if TYPE_CHECKING:
    from matplotlib.animation import FuncAnimation
    from matplotlib.axes import Axes


def plot(x: object, *, ax: Axes | None = None, **options: Any) -> Axes:
    """Draws x into `ax`, or into a new figure, and returns the axes.

    A cochain, or a field of a run or solution, is drawn where it lives. Its options:

    - `field`: which field of a run or solution, or a function of either that returns a cochain.
    - `at`: where to cut a grid, as coordinates by axis, such as {"z": 1.5}.
    - `block`: the axes spanned by the grid's faces to show, such as ("x", "z").
    - `part`: "real", "imag", "abs" or "phase". Complex and matrix values show "abs" by default.
    - `entry`: the (row, column) of matrix values.
    - `oriented`: False for numbers that do not change sign with their face, as a medium's.
    - `label`, `limits`, `cmap`, `colorbar`: the name of the values, and their scale.

    A sequence of a run's reports gives the residual of each law over time. Its option:

    - `total`: the name of a total to show in their place, such as "energy".

    A network gives its resistances, and a network's flow its currents and potentials. Options:

    - `positions`: (x, y) by node; a layout is computed otherwise.
    - `names`: whether to write the names of the nodes; by default if there are up to 30.
    - `limits`, `cmap`, `colorbar`: the scale of the edges.
    """
    _require_matplotlib()
    from cupcap.plotting import cochains, history, networks

    if isinstance(x, Cochain | Evolution | Mapping):
        _require_known(options, "a cochain", cochains.Style)
        return cochains.draw(x, ax, cochains.Style(**options))
    if isinstance(x, Network | NetworkFlow):
        _require_known(options, "a network", networks.draw)
        return networks.draw(x, ax, **options)
    if isinstance(x, Iterable) and not isinstance(x, Report):
        reports = list(x)
        if reports and all(isinstance(report, Report) for report in reports):
            _require_known(options, "a history", history.draw)
            return history.draw(reports, ax, **options)
    raise TypeError(
        "plot takes a cochain, a run, a solution, a network, its flow, or a list of one or more "
        f"reports; not this {type(x).__name__}"
    )


def animate(
    x: object,
    *,
    frames: int | None = None,
    every: int = 1,
    fps: float = 15,
    ax: Axes | None = None,
    **options: Any,
) -> FuncAnimation:
    """A film of a run, of a recording or one of its cochains, or of a sequence of cochains.

    All frames are taken during the call, so a run advances by (frames − 1) × every steps. They
    share one scale. `.save("film.gif")` writes the result, and a notebook plays it.

    Args:
        frames: how many to take at most; by default 50 of a run, and all of anything else.
        every: the steps, levels or cochains from one frame to the next.
        fps: frames a second.
        options: those of `plot` for a cochain.
    """
    _require_matplotlib()
    from cupcap.plotting import animation, cochains

    _require_known(options, "an animation", cochains.Style)
    return animation.film(x, ax, cochains.Style(**options), frames, every, fps)


def _require_matplotlib() -> None:
    try:
        importlib.import_module("matplotlib")
    except ImportError as error:
        raise ImportError(
            "pictures need matplotlib, which the plot extra brings: pip install 'cupcap[plot]'"
        ) from error


def _require_known(options: Mapping[str, Any], what: str, taker: Callable[..., Any]) -> None:
    parameters = inspect.signature(taker).parameters.values()
    known = [x.name for x in parameters if x.kind is x.KEYWORD_ONLY]
    if unknown := [name for name in options if name not in known]:
        raise TypeError(f"{what} has no option {unknown[0]!r}; it has {', '.join(known)}")
