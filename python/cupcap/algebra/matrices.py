"""The coboundary as a sparse matrix."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from cupcap.algebra.requirements import require_complex
from cupcap.topology import Complex, require_memory

if TYPE_CHECKING:
    from scipy.sparse import csr_array


def coboundary_matrix(M: Complex, k: int) -> csr_array[np.float64, tuple[int, int]]:
    """The matrix of δ on k-cochains. Its transpose is ∂ on (k+1)-cochains."""
    from scipy.sparse import csr_array

    columns, rows = require_complex(M).count(k), M.count(k + 1)
    # A row has at most 2(k + 1) entries, of an index and a value each, and one pointer.
    entries = 2 * (k + 1) if columns else 0
    require_memory(rows * (16 * entries + 8), f"the matrix of δ on the {k}-faces of {M}")
    if rows == 0 or columns == 0:
        return csr_array((rows, columns), dtype=np.float64)
    sides, signs = M._sides(k + 1)
    # Compiled sparse solvers often take 32-bit indices only.
    index = np.int32 if max(sides.size, columns) < 2**31 else np.int64
    starts = np.arange(0, sides.size + 1, sides.shape[1], dtype=index)
    arrays: Any = signs.flatten(), sides.astype(index).ravel(), starts
    matrix: csr_array[np.float64, tuple[int, int]] = csr_array(arrays, shape=(rows, columns))
    # Along a periodic axis of one cell, opposite sides are the same face and cancel.
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    return matrix
