"""Evaluating expressions on random fields, to decide identities.

An analytic identity that holds at random points holds everywhere, so this decides what no
rewriting of formulas could. In floating point a large term can hide a small one, so the samples
range over spacings and amplitudes until each term has had its turn to be the largest.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cupcap import algebra
from cupcap.algebra import Cochain
from cupcap.symbolic import facewise, structure
from cupcap.symbolic.evaluation import evaluate
from cupcap.symbolic.nodes import Node, fields_of, group_of
from cupcap.topology import Grid

# A sum below this share of its own terms is rounding error.
ROUNDING = 1e-13
# Below this a product of two samples has lost digits to underflow.
TINY = 1e-280

# Ranges (centre, width) of random values, tried in turn until logarithms and roots are defined.
SAMPLE_RANGES = ((0.0, 1.0), (1.0, 0.5), (0.0, 0.05), (0.5, 0.05), (3.0, 0.05), (0.0, 1e-4))

_STRETCHES = (1.0, 1e-10, 1e10)
_AMPLITUDES = tuple(1e3**n for n in range(-5, 6))


class Probe(NamedTuple):
    """The kind of grid on which an identity should hold."""

    dim: int
    signature: str
    length: float = 1.0

    def grid(self, vertices: int = 16, stretch: float = 1.0) -> Grid:
        """A small periodic grid with at least that many vertices, and unrelated spacings."""
        extent = max(3, math.ceil(vertices ** (1 / self.dim)))
        ratios = [math.sqrt(prime / 5) for prime in (2, 3, 7, 11, 13, 17)[: self.dim]]
        spacing = [self.length * stretch * ratio for ratio in ratios]
        return Grid((extent,) * self.dim, spacing=spacing, periodic=True, signature=self.signature)

    def samples(self, roots: Sequence[Node], vertices: int = 16) -> Iterator[list[Cochain]]:
        """The expressions' values, on each set of random fields for which all are defined."""
        fields = list(dict.fromkeys(field for root in roots for field in fields_of(root)))
        matter = [field for field in fields if not group_of(field)]  # Links have no amplitude.
        is_linear = all(structure.polynomial_degree(root, matter) <= 1 for root in roots)
        amplitudes = _AMPLITUDES[:: 5 if is_linear else 1] if matter else (1.0,)
        rng = np.random.default_rng(0)
        for stretch, amplitude in itertools.product(_STRETCHES, amplitudes):
            for centre, width in SAMPLE_RANGES[: None if amplitude == 1 else 2]:
                try:
                    with np.errstate(all="ignore"):
                        M = self.grid(vertices, stretch)
                        values = _draw(fields, M, amplitude * centre, amplitude * width, rng)
                        sample = [evaluate(root, values) for root in roots]
                except ValueError:
                    continue
                if all(np.abs(x.values).max(initial=0) < 1e140 for x in sample):
                    yield sample
                    break


def _draw(
    fields: Sequence[Node], M: Grid, centre: float, width: float, rng: np.random.Generator
) -> dict[Node, Cochain]:
    values = {facewise.one(0): algebra.zeros(M, 0)}  # tells a constant where it lives
    for field in fields:
        degree, shape, is_complex, _ = field.type
        if group := group_of(field):
            values[field] = group.random(M, degree or 0, rng)
            continue
        noise = rng.uniform(-width, width, (2, M.count(degree or 0), *shape))
        data = centre + (noise[0] + 1j * noise[1] if is_complex else noise[0])
        values[field] = Cochain(M, degree or 0, data)
    return values
