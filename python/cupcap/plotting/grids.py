"""Pictures of a cochain on a section of a grid."""

from dataclasses import replace
from functools import partial

import numpy as np

from cupcap.algebra import Cochain
from cupcap.algebra.values import Array
from cupcap.plotting import marks
from cupcap.plotting.picture import Picture, bounds_of
from cupcap.plotting.quantity import Quantity
from cupcap.plotting.section import Section

# Along one axis: the most cells whose edges can be told apart, and the most pixels worth keeping.
_MOST_CELLS, _MOST_PIXELS = 32, 1500
_NEGLIGIBLE = 1e-6


def picture(section: Section, quantity: Quantity, a: Cochain) -> Picture:
    blocks = [quantity.of(section.values(a, block)) for block in section.blocks]
    notes = section.notes() + _unseen(section, a)
    bounds = [(0.0, float(x)) for x in section.cells * section.spacing]
    blank = Picture((), blocks[0], quantity.label, section.names, bounds, notes=notes)
    if len(section.axes) == 1:
        return _line(section, blank)
    if len(blocks) == 1:
        return _image(section, blank, section.origin(section.blocks[0]), quantity)
    if section.cells.max() <= _MOST_CELLS:
        return _edges(section, blank, blocks, quantity)
    return _cell_means(section, blank, blocks, quantity)


def _unseen(section: Section, a: Cochain) -> list[str]:
    """A warning, if the blocks that are drawn hold next to nothing beside another."""
    sizes = {x: np.abs(section.values(a, x)).max() for x in section.grid._blocks(a.degree)}
    largest = max(sizes, key=sizes.__getitem__)
    if not max(sizes[x] for x in section.blocks) < _NEGLIGIBLE * sizes[largest]:
        return []
    return [f"nearly all of it is in block={section.name(largest)}"]


def _line(section: Section, blank: Picture) -> Picture:
    values, h = blank.values, section.spacing[0]
    x = h * np.arange(len(values))
    if section.axes[0] in section.blocks[0]:
        return replace(blank, marks=[partial(marks.steps, np.c_[x, x + h], values)])
    return replace(blank, marks=[partial(marks.curve, x, values)])


def _image(section: Section, blank: Picture, origin: Array, quantity: Quantity) -> Picture:
    """A pixel round each face's centre, the first being `origin`."""
    values, notes = blank.values, list(blank.notes)
    low = origin - section.spacing / 2
    bounds = list(zip(low, low + values.shape * section.spacing, strict=True))
    factors = -(-np.array(values.shape) // _MOST_PIXELS)
    if factors.max() > 1:
        values = np.exp(1j * values) if quantity.is_angle else values
        for axis, factor in enumerate(factors):
            starts = np.arange(0, values.shape[axis], factor)
            counts = np.diff(starts, append=values.shape[axis])
            values = np.add.reduceat(values, starts, axis) / np.expand_dims(counts, 1 - axis)
        values = np.angle(values) if quantity.is_angle else values
        notes.append("means of {} × {}".format(*factors))
    high = low + values.shape * factors * section.spacing
    mark = partial(marks.image, values, (low[0], high[0], low[1], high[1]))
    return replace(blank, marks=[mark], values=values, bounds=bounds, notes=notes)


def _edges(section: Section, blank: Picture, blocks: list[Array], quantity: Quantity) -> Picture:
    parts = []
    for step, block in zip(np.eye(2), blocks, strict=True):
        starts = np.indices(block.shape).reshape(2, -1).T
        parts.append(np.stack([starts, starts + step], axis=1) * section.spacing)
    paths, values = np.concatenate(parts), np.concatenate([x.ravel() for x in blocks])
    box = replace(blank, bounds=bounds_of(paths.reshape(-1, 2)))
    return with_edges(box, paths, values, quantity.is_oriented)


def with_edges(blank: Picture, paths: Array, values: Array, is_oriented: bool) -> Picture:
    """Each edge by itself."""
    mark = partial(marks.flows if is_oriented else marks.strokes, paths, values)
    result = replace(blank, marks=[mark], values=values, palette="strokes")
    return result.of_sizes(np.abs(values)) if is_oriented else result


def _cell_means(
    section: Section, blank: Picture, blocks: list[Array], quantity: Quantity
) -> Picture:
    """Edges too many to draw, as what they amount to in each cell."""
    (n, m), centre = section.cells, section.spacing / 2
    x, y = (np.exp(1j * block) for block in blocks) if quantity.is_angle else blocks
    x = (x[:, :m] + np.roll(x, -1, axis=1)[:, :m]) / 2
    y = (y[:n] + np.roll(y, -1, axis=0)[:n]) / 2
    if not quantity.is_oriented:
        values = np.angle(x + y) if quantity.is_angle else (x + y) / 2
        means = replace(blank, values=values, label=f"{blank.label}, mean round each cell")
        return _image(section, means, centre, quantity)
    x, y = x / section.spacing[0], y / section.spacing[1]
    sizes = blank.of_sizes(np.hypot(x, y), " per unit length")
    result = _image(section, sizes, centre, quantity)
    gap = (section.cells * section.spacing).max() / marks.ARROWS_ACROSS
    strides = np.clip(np.ceil(gap / section.spacing), 1, np.ceil(section.cells / 3)).astype(int)
    i, j = np.mgrid[strides[0] // 2 : n : strides[0], strides[1] // 2 : m : strides[1]].reshape(
        2, -1
    )
    arrows = partial(marks.arrows, np.c_[i, j] * section.spacing + centre, np.c_[x[i, j], y[i, j]])
    return replace(result, marks=[*result.marks, arrows])
