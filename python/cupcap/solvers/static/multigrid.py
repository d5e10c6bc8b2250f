"""A preconditioner from PyAMG's smoothed aggregation."""

from typing import Any

import numpy as np
import pyamg
from pyamg.relaxation.smoothing import change_smoothers
from scipy import sparse

from cupcap.solvers.static.hessian import Sparse

_COARSEST = 500

# Local weighting needs no random estimate of a spectral radius, so results repeat.
_SMOOTHING = ("jacobi", {"weighting": "local", "omega": 1.8})


def preconditioner(matrix: Sparse) -> Any:
    """One symmetric V-cycle.

    It coarsens one level at a time and keeps each in CSR: PyAMG's own coarse levels have 1×1
    blocks, on which both its relaxation and SciPy's abs are several times slower.
    """
    parts = matrix.data, matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32)
    levels, A, modes = [], sparse.csr_matrix(parts, shape=matrix.shape), None
    while True:
        fine, *coarse = pyamg.smoothed_aggregation_solver(
            A, modes, smooth=_SMOOTHING, improve_candidates=None, max_levels=2, max_coarse=_COARSEST
        ).levels
        levels.append(fine)
        if not coarse or coarse[0].A.shape[0] > 0.9 * A.shape[0]:
            break
        fine.P, fine.R = fine.P.tocsr(), fine.R.tocsr()
        A, modes = coarse[0].A.tocsr(), coarse[0].B
    # A matrix that will not coarsen has next to no couplings, so relaxation solves it.
    last = "pinv" if A.shape[0] <= _COARSEST else ("gauss_seidel", {"sweep": "symmetric"})
    hierarchy = pyamg.MultilevelSolver(levels, coarse_solver=last)
    change_smoothers(hierarchy, *(("gauss_seidel", {"sweep": x}) for x in ("forward", "backward")))
    return hierarchy.aspreconditioner()
