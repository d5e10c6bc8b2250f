"""From a cochain and a user's options to a picture."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from matplotlib.axes import Axes

from cupcap.algebra import Cochain
from cupcap.algebra.cochain import require_cochain
from cupcap.plotting import grids, meshes
from cupcap.plotting.picture import Picture, axes_for
from cupcap.plotting.quantity import Quantity
from cupcap.plotting.scale import Scale
from cupcap.plotting.section import Section
from cupcap.plotting.skin import Skin
from cupcap.solvers import Evolution, Solution
from cupcap.symbolic import Expression
from cupcap.symbolic.symbols import field_of
from cupcap.topology import Grid, Mesh
from cupcap.topology.arguments import flag

Holder = Cochain | Evolution | Mapping[Any, Cochain]


@dataclass(frozen=True, kw_only=True)
class Style:
    """The options, which `plot` describes."""

    field: Any = None
    at: Any = None
    block: Any = None
    part: Any = None
    entry: Any = None
    oriented: Any = True
    label: Any = None
    limits: Any = None
    cmap: Any = None
    colorbar: Any = True

    def __post_init__(self) -> None:
        """Faults show before a run is advanced or a figure made."""
        flag(self.colorbar, "colorbar")
        Scale([], "areas", self.limits, self.cmap)


def draw(x: Holder, ax: Axes | None, style: Style) -> Axes:
    a, style = chosen(x, style)
    picture = painter(a, style)(a)
    if isinstance(x, Evolution):
        picture = at_time(picture, x.time)
    ax = axes_for(ax, len(picture.names))
    picture.paint(ax, furnished(ax, [picture], style))
    return ax


def chosen(x: Holder, style: Style) -> tuple[Cochain, Style]:
    """The cochain that is meant, and the style with its field's name as the default label."""
    field = style.field
    if isinstance(x, Cochain):
        if field is not None:
            raise TypeError("field is for a run or a solution; a cochain is named by label")
        return x, style
    if callable(field) and not isinstance(field, Expression):
        return require_cochain(field(x), "the function given as field"), style
    if field is None:
        if len(fields := _unknowns(x)) != 1:
            raise ValueError(f"choose a field with field=; there are {', '.join(map(str, fields))}")
        (field,) = fields
    label = str(field) if style.label is None else style.label
    return require_cochain(x[field], "plot"), replace(style, label=label)


def painter(a: Cochain, style: Style) -> Callable[[Cochain], Picture]:
    """What makes pictures of cochains like `a`."""
    M = a.complex
    if not len(a.values):
        raise ValueError(f"there is nothing to draw: {M} has no {a.degree}-faces")
    name = "value" if style.label is None else str(style.label)
    quantity = Quantity(a, name, style.part, style.entry, style.oriented)
    if isinstance(M, Grid):
        section = Section(M, a.degree, {} if style.at is None else style.at, style.block)
        return partial(grids.picture, section, quantity)
    assert isinstance(M, Mesh)
    if style.at is not None or style.block is not None:
        raise ValueError(f"at and block are for grids, not for {M}")
    return partial(meshes.picture, Skin(M), quantity)


def at_time(picture: Picture, time: float) -> Picture:
    return replace(picture, notes=[f"t = {time:.6g}", *picture.notes])


def furnished(ax: Axes, pictures: Sequence[Picture], style: Style) -> Scale:
    """Prepares the axes for any of the pictures, and returns their common scale."""
    first = pictures[0]
    palette = "angles" if style.part == "phase" else first.palette
    limits = style.limits
    if limits is None and first.ceiling is not None:
        limits = 0, max(x.ceiling or 0 for x in pictures) or 1
    scale = Scale((x.values for x in pictures), palette, limits, style.cmap)
    first.furnish(ax, scale, style.colorbar)
    if len(first.names) == 1 and (len(pictures) > 1 or style.limits is not None):
        low, high = scale.limits
        room = (high - low) / 20 if style.limits is None else 0
        ax.set_ylim(low - room, high + room)
    return scale


def _unknowns(x: Evolution | Mapping[Any, Cochain]) -> list[Any]:
    if isinstance(x, Evolution):
        return [field_of(node) for node in x._spacetime.fields]
    return [field_of(node) for node in x._solved] if isinstance(x, Solution) else list(x)
