"""The faces that fixed walls hold still."""

from typing import Any

from numpy.typing import NDArray

from cupcap.solvers.marching.spacetime import Spacetime
from cupcap.stencil.sites import Slab
from cupcap.symbolic.nodes import Node, group_of


def copy_walls(spacetime: Spacetime, source: Slab, target: Slab) -> None:
    for block in spacetime.layout.blocks:
        walls = (_walls(spacetime, slab, *block) for slab in (source, target))
        for values, wall in zip(*walls, strict=True):
            wall[...] = values
    target.wrap()


def walls_are_zero(spacetime: Spacetime, level: Slab) -> bool:
    blocks = [(field, axes) for field, axes in spacetime.layout.blocks if not group_of(field)]
    return not spacetime.team.max(
        any(wall.any() for block in blocks for wall in _walls(spacetime, level, *block))
    )


def _walls(
    spacetime: Spacetime, level: Slab, field: Node, axes: tuple[int, ...]
) -> list[NDArray[Any]]:
    """Views of a block in each wall that this rank stores a part of."""
    components = spacetime.layout.blocks[field, axes]
    view = spacetime.sites.view(level)[components.start : components.stop]
    return [
        view[(slice(None),) * (1 + axis) + (end,)]
        for axis in spacetime.boundary.fixed_axes
        if axis not in axes
        for end, is_open in zip((0, -1), spacetime.sites.share.open_ends[axis], strict=True)
        if not is_open
    ]
