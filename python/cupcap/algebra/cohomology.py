"""Cohomology with real coefficients."""

from __future__ import annotations

import itertools
import math
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from cupcap.algebra.cochain import Cochain
from cupcap.algebra.constructors import zeros
from cupcap.algebra.elimination import cocycles_by_degree
from cupcap.algebra.requirements import require_complex
from cupcap.topology import Complex, Grid, require_memory
from cupcap.topology.arguments import integer

if TYPE_CHECKING:
    from collections.abc import Iterator

# The faces on which a cocycle is not zero, and its values there.
Sparse = tuple[NDArray[np.int64], NDArray[np.float64]]


def betti_numbers(M: Complex) -> tuple[int, ...]:
    """The dimensions of the real cohomology in degrees 0 to `M.dim`. No rounding is involved."""
    if isinstance(M, Grid):
        return tuple(math.comb(sum(M.periodic), k) for k in range(M.dim + 1))
    return tuple(cocycles.dimension for cocycles in cocycles_by_degree(require_complex(M)))


def cohomology_basis(M: Complex, k: int) -> list[Cochain]:
    """k-cocycles whose classes are a basis of the real cohomology.

    Their values are whole numbers, so δ of each is exactly zero.
    """
    k = integer(k, "the degree k")
    count = require_complex(M).count(k)
    if isinstance(M, Grid) and count:
        size = 8 * count * betti_numbers(M)[k]
        require_memory(size, f"a basis of the cohomology of {M}")
    cocycles = sparse_basis(M, k)
    require_memory(8 * count * len(cocycles), f"a basis of the cohomology of {M}")
    basis = [zeros(M, k) for _ in cocycles]
    for cochain, (faces, values) in zip(basis, cocycles, strict=True):
        cochain.values[faces] = values
    return basis


def sparse_basis(M: Complex, k: int) -> list[Sparse]:
    """The nonzero values of `cohomology_basis`."""
    if not 0 <= k <= M.dim:
        return []
    if isinstance(M, Grid):
        return list(_cuts(M, k))
    cocycles = next(itertools.islice(cocycles_by_degree(M), k, None)).basis()
    # Beyond this, the sum over a face's sides might be rounded.
    if any(abs(x) > 2**48 for cocycle in cocycles for x in cocycle.values()):
        raise OverflowError(f"the {k}-cocycles found on {M} are too large to be exact in doubles")
    return [(np.fromiter(c, np.int64), np.fromiter(c.values(), np.float64)) for c in cocycles]


def _cuts(grid: Grid, k: int) -> Iterator[Sparse]:
    """For each k periodic axes, 1 on the faces that span them and start at 0 along them."""
    for axes in itertools.combinations([a for a in range(grid.dim) if grid.periodic[a]], k):
        shape = grid._block_shape(axes)
        bases = np.ix_(*(np.arange(1 if a in axes else n) for a, n in enumerate(shape)))
        faces = grid._slices[axes].start + np.ravel_multi_index(bases, shape).ravel()
        yield faces, np.ones(len(faces))
