"""The operators of any complex as explicit tables, for passes that need more than values."""

from __future__ import annotations

from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cupcap import algebra
from cupcap.algebra import Cochain
from cupcap.algebra.values import as_matrices
from cupcap.symbolic.nodes import Node, Op
from cupcap.topology import Complex

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Stack = NDArray[Any]
"""Values as an array of shape (faces, p, q). A uniform value has one face."""


def stack(value: Any) -> Stack:
    if isinstance(value, Cochain):
        return as_matrices(value.values)
    return np.atleast_2d(value)[np.newaxis]


def multiply(a: Stack, b: Stack) -> Stack:
    result: Stack = a * b if (1, 1) in (a.shape[1:], b.shape[1:]) else a @ b
    return result


class ProductTerms(NamedTuple):
    """One entry for each term: result[faces] += signs · a[factors[0]] · b[factors[1]]."""

    faces: NDArray[np.int64]
    factors: tuple[NDArray[np.int64], NDArray[np.int64]]
    signs: NDArray[np.float64]


class Tables:
    """Builds each table of one complex when it is first needed."""

    def __init__(self, M: Complex) -> None:
        self.complex = M
        self.coboundary = cache(lambda k: algebra.coboundary_matrix(M, k))
        self._splits = cache(M._splits)
        self._unsigned = cache(lambda k: abs(self.coboundary(k)))

    def difference(self, node: Node) -> csr_array:
        """The matrix of a δ or ∂ node."""
        k = node.type.degree or 0
        return self.coboundary(k - 1) if node.op is Op.COBOUNDARY else self.coboundary(k).T.tocsr()

    def unsigned_difference(self, node: Node) -> Any:
        k = node.type.degree or 0
        return self._unsigned(k - 1) if node.op is Op.COBOUNDARY else self._unsigned(k).T

    def weights(self, node: Node) -> Stack:
        """The factors of a # node."""
        ones = algebra.zeros(self.complex, node.type.degree or 0) + 1
        return stack(algebra.sharp(ones, inverse=node.detail))

    def splits(self, k: int, l: int) -> ProductTerms:
        whole, front, back, signs = self._splits(k, l)
        return ProductTerms(whole, (front, back), signs)

    def product(self, node: Node) -> ProductTerms:
        k, l = (x.type.degree or 0 for x in node.operands)
        if node.op is Op.CUP:
            return self.splits(k, l)
        if node.op is Op.CAP:
            whole, (front, back), signs = self.splits(l, k - l)
            return ProductTerms(back, (whole, front), signs)
        whole, (front, back), signs = self.splits(l - k, k)
        return ProductTerms(front, (back, whole), signs)
