"""What ends each axis of a run's space."""

from collections.abc import Sequence
from typing import Literal, NamedTuple, cast

from cupcap.solvers.marching.absorber import Absorber
from cupcap.stencil.geometry import UNBOUNDED, Region
from cupcap.topology import Grid

Side = Literal["fixed", "free", "periodic"] | Absorber


class Boundary(NamedTuple):
    """Behind an absorber the wall is fixed."""

    sides: tuple[Side, ...]

    @property
    def absorbers(self) -> dict[int, Absorber]:
        return {axis: x for axis, x in enumerate(self.sides) if isinstance(x, Absorber)}

    @property
    def fixed_axes(self) -> list[int]:
        return [axis for axis, x in enumerate(self.sides) if x not in ("free", "periodic")]

    @property
    def free_spacetime_axes(self) -> frozenset[int]:
        return frozenset(1 + axis for axis, x in enumerate(self.sides) if x == "free")

    def clear(self, space: Grid) -> Region | None:
        """The anchors in spacetime around which no face feels friction, or the charge it leaves."""
        spans = [UNBOUNDED] * (1 + space.dim)
        for axis, absorber in self.absorbers.items():
            cells = absorber._cells(space.spacing[axis])
            spans[1 + axis] = cells + 2, space.shape[axis] - cells - 1
        return tuple(spans) if self.absorbers else None


def parse_boundary(boundary: Side | Sequence[Side], space: Grid) -> Boundary:
    """A user's `boundary` argument, checked."""
    sides: list[Side]
    if isinstance(boundary, tuple | list):
        if len(sides := list(boundary)) != space.dim:
            raise ValueError(f"boundary must have an entry for each of the {space.dim} axes")
    else:
        _require_side(boundary)
        if isinstance(boundary, Absorber) and all(space.periodic):
            raise ValueError(f"an absorber needs an axis that is not periodic, unlike {space}")
        sides = ["periodic" if closed else cast(Side, boundary) for closed in space.periodic]
    for axis, (side, closed) in enumerate(zip(sides, space.periodic, strict=True)):
        _require_side(side)
        if (side == "periodic") != closed:
            raise ValueError(
                f"boundary must be 'periodic' on just the axes that are so in {space}, but it is "
                f"{side!r} on axis {axis}"
            )
        if isinstance(side, Absorber):
            side._require_fit(space, axis)
    return Boundary(tuple(sides))


def _require_side(side: object) -> None:
    is_word = isinstance(side, str) and side in ("fixed", "free", "periodic")
    if not (is_word or isinstance(side, Absorber)):
        raise ValueError(
            f"boundary must be 'fixed', 'free' or an Absorber, or one for each axis; not {side!r}"
        )
