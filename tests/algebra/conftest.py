"""The definitions, face by face and as slowly as they read."""

import itertools
import math

import numpy as np
import pytest

import cupcap as cc


class Literal:
    """A grid whose faces are listed as (base vertex, axes)."""

    def __init__(self, grid):
        self.grid = grid

    def faces(self, k):
        grid = self.grid
        return [
            (x, S)
            for S in (itertools.combinations(range(grid.dim), k) if k >= 0 else ())
            for x in np.ndindex(
                *(n + (a not in S and not grid.periodic[a]) for a, n in enumerate(grid.shape))
            )
        ]

    def numbers(self, k):
        return {face: i for i, face in enumerate(self.faces(k))}

    def step(self, x, axes):
        return tuple(
            (x[a] + (a in axes)) % (n if self.grid.periodic[a] else n + 1)
            for a, n in enumerate(self.grid.shape)
        )

    def incidence(self, k):
        number, cells = self.numbers(k), self.faces(k + 1)
        matrix = np.zeros((len(cells), len(number)))
        for row, (x, S) in enumerate(cells):
            for i, axis in enumerate(S):
                side = S[:i] + S[i + 1 :]
                matrix[row, number[self.step(x, [axis]), side]] += (-1) ** i
                matrix[row, number[x, side]] -= (-1) ** i
        return matrix

    def sharp(self, k):
        h, minkowski = self.grid.spacing, self.grid.signature == "minkowski"
        return np.array(
            [
                math.prod(h) * math.prod((-1 if minkowski and a else 1) / h[a] ** 2 for a in S)
                for _, S in self.faces(k)
            ]
        )

    def splits(self, k, l):
        if min(k, l) < 0:
            return
        fronts, backs = self.numbers(k), self.numbers(l)
        for w, (x, S) in enumerate(self.faces(k + l)):
            for front in itertools.combinations(S, k):
                back = tuple(a for a in S if a not in front)
                sign = (-1) ** sum(i > j for i in front for j in back)
                yield sign, w, fronts[x, front], backs[self.step(x, front), back]

    def product(self, name, a, b):
        k, l, A, B = a.degree, b.degree, a.values, b.values
        if name == "cup":
            degree, terms = k + l, [(w, s, A[f], B[g]) for s, w, f, g in self.splits(k, l)]
        elif name == "cap":
            degree, terms = k - l, [(g, s, A[w], B[f]) for s, w, f, g in self.splits(l, k - l)]
        else:
            degree, terms = l - k, [(f, s, A[g], B[w]) for s, w, f, g in self.splits(l - k, k)]
        value = self.times(A[0], B[0])
        result = np.zeros((len(self.faces(degree)), *value.shape), value.dtype)
        for face, sign, left, right in terms:
            result[face] += sign * self.times(left, right)
        return degree, result

    @staticmethod
    def times(x, y):
        return x * y if 1 in (x.size, y.size) else x @ y


GRIDS = [
    cc.Grid((5,), spacing=0.3),
    cc.Grid((1,), periodic=True),
    cc.Grid((4, 5), spacing=(0.5, 3), periodic=(True, False)),
    cc.Grid((2, 1), periodic=True, signature="minkowski"),
    cc.Grid((1, 4, 2), spacing=(0.5, 2, 1.25), periodic=(False, False, True)),
    cc.Grid((2, 1, 2, 1), spacing=(0.1, 1, 2, 3), periodic=(0, 1, 1, 0), signature="minkowski"),
    cc.Grid((1, 2, 1, 1, 1, 1), periodic=(1, 1, 1, 0, 1, 1), spacing=range(1, 7)),
]


@pytest.fixture(params=GRIDS, ids=lambda grid: "x".join(map(str, grid.shape)))
def grid(request):
    return request.param


@pytest.fixture
def literal(grid):
    return Literal(grid)
