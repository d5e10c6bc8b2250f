"""The two numbers by which a gauge field is known, computed without a temporary of its size."""

import itertools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cupcap.algebra import Cochain


def link_trace(U: Cochain) -> float:
    """The mean of Re Tr / 3 over the links."""
    return float(np.einsum("eii->", U.values.real, dtype=float)) / (3 * len(U.values))


def plaquette(U: Cochain) -> float:
    """What `mean_plaquette` gives on a periodic grid with four axes, summed slice by slice."""
    links = [U.block([axis]) for axis in range(4)]

    def path(t: int, first: int, second: int) -> NDArray[Any]:
        if first == 0:
            onward = links[second][(t + 1) % len(links[0])]
        else:
            onward = np.roll(links[second][t], -1, first - 1)
        return np.asarray(np.matmul(links[first][t], onward, dtype=complex))

    total = sum(
        np.vdot(path(t, mu, nu), path(t, nu, mu)).real
        for t in range(len(links[0]))
        for mu, nu in itertools.combinations(range(4), 2)
    )
    return float(total) / (3 * U.complex.count(2))
