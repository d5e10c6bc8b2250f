"""Coordinates on a group near given links: x stands for exp(Σ xₐ Tₐ) U, with orthonormal Tₐ."""

import numpy as np
from numpy.typing import NDArray

from cupcap.algebra import Cochain
from cupcap.gauge import Group
from cupcap.solvers.static.hessian import Sparse
from cupcap.symbolic.tables import Stack, stack

Floats = NDArray[np.float64]


def moved(group: Group, links: Stack, step: Floats) -> Stack:
    generators = group._generators
    exponents = np.tensordot(step.reshape(len(links), len(generators)), generators, 1)
    return np.asarray(group._exp(exponents) @ links)


def coordinates(group: Group, gradient: Stack, links: Stack) -> Floats:
    """The gradient in x of a function, from its gradient in the links' entries."""
    products = np.einsum(
        "aij,fij->fa", group._generators.conj(), gradient @ links.conj().swapaxes(1, 2)
    )
    return np.asarray(products.real.ravel(), float)


def frames(group: Group, U: Cochain) -> Sparse:
    """Takes x on all faces to the real components of Σ xₐ Tₐ U. Its columns are orthonormal."""
    tangents = group._generators @ stack(U)[:, None]
    entries = tangents.reshape(*tangents.shape[:2], group.n**2).view(float)
    return _block_diagonal(entries.swapaxes(1, 2))


def bending(group: Group, gradient: Cochain, U: Cochain) -> Sparse:
    """The part of the Hessian in x that comes from the term X² U / 2 of exp(X) U."""
    T = group._generators
    pulled = stack(U) @ stack(gradient).conj().swapaxes(1, 2)
    blocks = np.einsum("abij,fji->fab", T[:, None] @ T, pulled).real
    return _block_diagonal((blocks + blocks.swapaxes(1, 2)) / 2)


def _block_diagonal(blocks: Floats) -> Sparse:
    count, height, width = blocks.shape
    face, i, j = blocks.nonzero()
    places = face * height + i, face * width + j
    return Sparse((blocks[face, i, j], places), shape=(count * height, count * width))
