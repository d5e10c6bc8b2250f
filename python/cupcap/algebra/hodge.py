"""The Hodge decomposition, as two orthogonal projections.

Projecting on the coboundaries and on the cocycles never divides by a weight of #. So it also
serves meshes with right or obtuse angles, where some weights are zero or negative.
"""

from typing import Any, NamedTuple

import numpy as np

from cupcap.algebra.cochain import Cochain, require_cochain
from cupcap.algebra.cohomology import sparse_basis
from cupcap.algebra.matrices import coboundary_matrix
from cupcap.algebra.operators import sharp
from cupcap.topology import Grid
from cupcap.topology.elements import Floats

# Residuals, relative to the terms that cancel in them: where to stop, and what to accept.
_GOAL, _TOLERANCE = 1e-14, 1e-10
_RESTARTS = 5


class HodgeDecomposition(NamedTuple):
    """Three cochains that are orthogonal for ⟨#a, b⟩."""

    exact: Cochain
    coexact: Cochain
    harmonic: Cochain


def hodge_decomposition(a: Cochain) -> HodgeDecomposition:
    """Split `a` into `exact + coexact + harmonic`.

    `exact` is a coboundary, `#coexact` is a boundary, and δ and ∂# of `harmonic` vanish on every
    face. Where # has weights that are not positive, the parts need not be unique or exist;
    RuntimeError is raised if they are not found.
    """
    from scipy.sparse import csr_array, hstack

    a = require_cochain(a, "hodge_decomposition")
    M, k = a.complex, a.degree
    if isinstance(M, Grid) and M.signature != "euclidean":
        raise ValueError(
            f"hodge_decomposition needs a Euclidean grid, not {M}: a light-like wave is "
            "orthogonal to itself. Put the values on a grid with signature='euclidean'"
        )
    if not np.isfinite(a.values).all():
        raise ValueError("hodge_decomposition needs finite values, but a holds NaN or infinity")
    count = M.count(k)
    if count == 0:
        return HodgeDecomposition(+a, +a, +a)
    weights = np.asarray(sharp(Cochain(M, k, np.ones(count))).values, dtype=np.float64)
    wide = a._in_precision(float)
    columns = wide.values.reshape(count, -1).view(np.float64)

    def projection(span: Any) -> Cochain:
        values = _project(columns, span, weights)
        return Cochain(M, k, values.view(wide.values.dtype).reshape(a.values.shape))

    coboundaries = coboundary_matrix(M, k - 1)
    exact = closed = projection(coboundaries)
    if basis := sparse_basis(M, k):
        faces, values = (np.concatenate(part) for part in zip(*basis, strict=True))
        which = np.repeat(np.arange(len(basis)), [len(support) for support, _ in basis])
        classes = csr_array((values, (faces, which)), shape=(count, len(basis)))
        closed = projection(hstack([coboundaries, classes], format="csr"))
    parts = (exact, wide - closed, closed - exact)
    return HodgeDecomposition(*(part._in_precision(a.values.dtype) for part in parts))


def _project(columns: Floats, span: Any, weights: Floats) -> Floats:
    """The projection of each column on the range of the sparse matrix `span`."""
    from scipy.sparse import diags_array

    result = np.zeros(columns.shape)
    if span.nnz == 0:
        return result
    weights = weights / np.abs(weights).max()
    # Columns of unit length are Jacobi's preconditioner. The floor is for weights that are zero.
    squares = span.power(2).T @ np.abs(weights)
    span = span @ diags_array(1 / np.sqrt(np.maximum(squares, 1e-14)))
    adjoint = (span.T @ diags_array(weights)).tocsr()
    normal = adjoint @ span
    for i, column in enumerate(columns.T):
        if size := np.abs(column).max():
            result[:, i] = size * _refine(column / size, span, adjoint, normal)
    return result


def _refine(target: Floats, span: Any, adjoint: Any, normal: Any) -> Floats:
    """Solve the normal equations by MINRES, restarting from the true residual."""
    from scipy.sparse.linalg import minres

    terms = (abs(adjoint) @ np.abs(target)).max()
    best = np.zeros(len(target))
    defect = adjoint @ target
    for _ in range(_RESTARTS):
        size = np.abs(defect).max()
        if size <= _GOAL * terms:
            break
        # The system is singular: asked for less than rounding, the iteration would drift.
        step = minres(normal, defect / size, rtol=0.1 * _GOAL * terms / size)[0]
        trial = best + size * (span @ step)
        remaining = adjoint @ (target - trial)
        if not np.abs(remaining).max() < size:
            break
        best, defect = trial, remaining
    if np.abs(defect).max() > _TOLERANCE * terms:
        raise RuntimeError(
            f"hodge_decomposition stopped at a residual of {np.abs(defect).max() / terms:.1e}, "
            f"above {_TOLERANCE:.0e}. Badly shaped cells can make the metric degenerate"
        )
    return best
