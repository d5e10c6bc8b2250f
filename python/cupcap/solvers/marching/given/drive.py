"""A source in a run: its values, level by level, on the faces that it occupies."""

import math
import numbers
from array import array
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cupcap.solvers.marching.given.source import Patch, Source, Term
from cupcap.symbolic.components import real_components
from cupcap.symbolic.nodes import Node, group_of
from cupcap.topology import Grid


class Amounts:
    """How much of a term's pattern has flowed from time 0 to the middle of each step.

    Current and charge are both read from this one list, so they cannot disagree. The share of the
    first half step flows with the second step: then any start from rest obeys Gauss's law.
    """

    def __init__(self, term: Term, name: str) -> None:
        self._term = term
        self._name = name
        self._known: dict[float, array[float]] = {}

    def of_steps(self, first: int, count: int, dt: float) -> NDArray[np.float64]:
        if dt not in self._known:
            start = self._wave(0.0)
            self._known[dt] = array("d", [0.5 * dt * start if self._term.is_rate else start])
        known = self._known[dt]
        for step in range(len(known), first + count):
            if self._term.is_rate:
                known.append(known[-1] + dt * self._wave(step * dt))
            else:
                known.append(self._wave((step + 0.5) * dt) - known[0])
        return np.array([known[s] if s > 0 else 0.0 for s in range(first, first + count)])

    def _wave(self, time: float) -> float:
        value = self._term.waveform(time)
        value = value.item() if isinstance(value, np.ndarray) and not value.ndim else value
        what = f"the source given for {self._name}, at time {time:.12g},"
        if not isinstance(value, numbers.Real):
            raise TypeError(f"{what} must be a real number, not {value!r}")
        if not math.isfinite(value):
            raise ValueError(f"{what} is not finite: {value}")
        return float(value)


class Drive:
    """The space-like part of a source, or the time-like part: the charge that it leaves behind.

    A place is a real component of the part's layout and a vertex, as one index in C order.
    """

    def __init__(self, field: Node, source: Source, amounts: list[Amounts], time_like: bool):
        self._amounts = amounts
        self._time_like = time_like
        entries = []
        for term in source._terms:
            patches = [y for x in term.pattern for y in (x.boundary() if time_like else [x])]
            entries.append(_entries(field, source._space, source._degree - time_like, patches))
        self.places: NDArray[np.int64] = np.unique(np.concatenate([x for x, _ in entries]))
        self._terms = [(np.searchsorted(self.places, x), weights) for x, weights in entries]

    @property
    def pattern(self) -> list[NDArray[Any]]:
        """All of it that does not change in time."""
        return [self.places, *(weights for _, weights in self._terms)]

    def values(self, first: int, count: int, dt: float) -> NDArray[np.float64]:
        """A row for each level from `first` on, with a column for each place."""
        table = np.zeros((count, len(self.places)))
        for amounts, (columns, weights) in zip(self._amounts, self._terms, strict=True):
            flowed = amounts.of_steps(first - 1, count + 1, dt)
            strength = flowed[1:] if self._time_like else np.diff(flowed)
            table[:, columns] += strength[:, None] * weights
        return table


def drives(field: Node, source: Source, space: Grid) -> dict[bool, Drive]:
    """The parts of a source, by whether they are time-like."""
    what = f"the source given for {field.detail}"
    if source._space != space:
        raise ValueError(f"{what} lives on {source._space}, not on {space}")
    if source._degree != field.type.degree:
        raise ValueError(f"{what} must have degree {field.type.degree}, not {source._degree}")
    if group_of(field):
        raise ValueError(f"{field.detail} is a gauge field, so it cannot be a source")
    for patch in (patch for term in source._terms for patch in term.pattern):
        if (shape := patch.values.shape[1:]) != field.type.shape:
            raise ValueError(f"{what} must have values of shape {field.type.shape}, not {shape}")
        if np.iscomplexobj(patch.values) and not field.type.is_complex:
            raise TypeError(f"{what} must be real, as that field is")
    amounts = [Amounts(term, field.detail) for term in source._terms]
    kinds = (True, False) if source._degree else (False,)
    return {time_like: Drive(field, source, amounts, time_like) for time_like in kinds}


def _entries(
    field: Node, space: Grid, degree: int, patches: list[Patch]
) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    """The places at which the patches do not add up to 0, and their sums there."""
    width, extents = real_components([field]), space._block_shape(())
    places, values = [np.zeros(0, np.int64)], [np.zeros(0)]
    for axes, bases, block in patches:
        components = space._blocks(degree).index(axes) * width + np.arange(width)
        vertices = np.ravel_multi_index(tuple(bases.T), extents, mode="wrap")
        places.append(np.add.outer(vertices, components * math.prod(extents)).ravel())
        values.append(block.astype(field.type.dtype).ravel().view(float))
    distinct, index = np.unique(np.concatenate(places), return_inverse=True)
    sums = np.bincount(index, np.concatenate(values))
    return distinct[sums != 0], sums[sums != 0]
