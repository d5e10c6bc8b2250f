"""Checking spaces, runs and vectors, and finding a run's potential."""

import numpy as np
from numpy.typing import NDArray

from cupcap.algebra.values import numeric
from cupcap.solvers import Evolution
from cupcap.symbolic import Expression
from cupcap.symbolic.expression import field_node
from cupcap.symbolic.nodes import Node, Type
from cupcap.topology import Grid


def require_space(space: object) -> Grid:
    if not isinstance(space, Grid):
        raise TypeError(f"space must be a Grid, not {type(space).__name__}")
    if space.signature != "euclidean":
        raise ValueError(f"space must be a Euclidean grid, without time; not {space}")
    return space


def require_run(run: object) -> Evolution:
    if not isinstance(run, Evolution):
        raise TypeError(f"run must be an Evolution, not {type(run).__name__}")
    return run


def real_array(values: object, name: str) -> NDArray[np.float64]:
    found = numeric(values, name)
    if np.iscomplexobj(found):
        raise TypeError(f"{name} must be real, not complex")
    if not np.isfinite(found).all():
        raise ValueError(f"{name} must be finite")
    return found.astype(float, copy=False)


def vectors(
    space: Grid, values: object, name: str, ranks: tuple[int, ...] = (1,)
) -> NDArray[np.float64]:
    """One vector (rank 1) or a list of them (rank 2)."""
    found = real_array(values, name)
    if found.ndim not in ranks or found.shape[-1] != space.dim or not found.size:
        shapes = " or ".join(f"({space.dim},)" if x == 1 else f"(n, {space.dim})" for x in ranks)
        raise ValueError(f"{name} must have shape {shapes}, not {found.shape}")
    return found


def in_cells(
    space: Grid, values: object, name: str, ranks: tuple[int, ...] = (1,)
) -> NDArray[np.float64]:
    """Positions, in cells from vertex 0. On a periodic axis they may be up to a period outside."""
    cells, n = vectors(space, values, name, ranks) / space.spacing, np.array(space.shape)
    # A position on a vertex stays there, whichever way the division rounds.
    cells = np.where(np.abs(cells - cells.round()) < 1e-9, cells.round(), cells)
    margin = n * space.periodic
    if ((cells < -margin) | (cells > n + margin)).any():
        far = ", ".join(f"{x:g}" for x in n * space.spacing)
        raise ValueError(f"{name} must lie in the space, which reaches from 0 to ({far})")
    return cells


def potential_of(run: Evolution, potential: Expression | None) -> Node:
    found = [field for field in run._spacetime.fields if field.type == Type(1)]
    if potential is not None:
        found = [field for field in found if field is field_node(potential, "potential")]
    if len(found) != 1:
        raise ValueError(
            "the potential must be a real scalar field of degree 1 that marches in this run, which "
            f"has {run._names()}; if there are several, name one in potential="
        )
    return found[0]
