"""The group elements nearest to square matrices, in the Frobenius norm."""

import numpy as np

from cupcap.algebra.values import Array


def nearest_unitary(x: Array, special: bool) -> Array:
    """The nearest unitary matrices, or orthogonal ones if x is real; of determinant 1 if asked."""
    left, sizes, right = np.linalg.svd(x)
    if special:
        determinant = np.linalg.det(left @ right)
        if np.iscomplexobj(x):
            left = left * np.exp(-1j * _share(np.angle(determinant), sizes))[..., None, :]
        else:
            left[..., -1] *= np.sign(determinant)[..., None]
    return np.asarray(left @ right)


def _share(angle: Array, sizes: Array) -> Array:
    """The angles θ with the sum `angle` that make Σ σ cos θ largest, for decreasing sizes σ.

    There all σ sin θ are equal. The sum is then concave in the last angle, so that Newton's method
    climbs to it from 0.
    """
    ratios = sizes[..., -1:] / np.maximum(sizes[..., :-1], np.finfo(float).tiny)
    target = abs(angle)[..., None]
    last = np.zeros_like(target)
    for _ in range(60):
        others = np.arcsin(ratios * np.sin(last))
        missing = target - last - others.sum(axis=-1, keepdims=True)
        if not (missing > 1e-15).any():
            break
        slope = 1 + (ratios * np.cos(last) / np.cos(others)).sum(axis=-1, keepdims=True)
        last = last + np.where(missing > 1e-15, missing / np.maximum(slope, 1e-8), 0)
    shares = np.concatenate([others, target - others.sum(axis=-1, keepdims=True)], axis=-1)
    return np.asarray(np.sign(angle)[..., None] * shares)
