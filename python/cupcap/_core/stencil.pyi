"""The stencil engine. The headers in cpp/stencil state what each class does."""

from collections.abc import Sequence
from enum import Enum
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

_Box: TypeAlias = Sequence[tuple[int, int]]

REACH: int

class Lattice:
    def __init__(
        self, extents: Sequence[int], periodic: Sequence[bool], single: bool = False
    ) -> None: ...
    @property
    def single(self) -> bool: ...
    @property
    def extents(self) -> list[int]: ...
    @property
    def periodic(self) -> list[bool]: ...

class Slab:
    def __init__(
        self, lattice: Lattice, components: int, planes: int | Sequence[int] | None = None
    ) -> None: ...
    @staticmethod
    def size_in_bytes(lattice: Lattice, components: int) -> int: ...
    @property
    def nbytes(self) -> int: ...
    def view(self) -> NDArray[Any]: ...
    def wrap(self) -> None: ...

class Points:
    def __init__(self, like: Slab, places: NDArray[np.int64]) -> None: ...

_Series: TypeAlias = Sequence[tuple[Points, NDArray[np.float64]]]

class Operand:
    def __init__(self, slot: int, component: int, offset: Sequence[int]) -> None: ...

class Join(Enum):
    PLUS = 0
    TIMES = 1
    OVER = 2

class Op(Enum):
    COMBINE = 0
    MULTIPLY = 1
    ABS = 2
    RECIPROCAL = 3
    SQRT = 4
    SIN = 5
    COS = 6
    SINH = 7
    COSH = 8
    EXP = 9
    LOG = 10
    POWER = 11
    ATAN2 = 12
    PROFILE = 13
    CLIP = 14
    TALLY = 15
    LIFT = 16

class Instruction:
    def __init__(
        self,
        op: Op,
        target: Operand | None,
        sources: Sequence[Operand],
        coefficients: Sequence[float] = (),
        bias: float = 0.0,
        box: _Box | None = None,
        joins: Sequence[Join] = (),
    ) -> None: ...

class Tally:
    @property
    def sum(self) -> float: ...
    @property
    def absolute_sum(self) -> float: ...
    @property
    def largest(self) -> float: ...
    @property
    def where(self) -> list[int]: ...

class Program:
    def __init__(
        self,
        lattice: Lattice,
        slots: int,
        registers: int,
        instructions: Sequence[Instruction],
        native: bool = True,
    ) -> None: ...
    @property
    def routines(self) -> int: ...
    def run(self, slabs: Sequence[Slab], box: _Box) -> list[Tally]: ...

class Erosion:
    def __init__(self, losses: _Box, most_steps: int) -> None: ...

class Marcher:
    def __init__(
        self,
        program: Program,
        slabs: Sequence[Slab],
        cache_bytes: int | None = None,
        erosion: Erosion | None = None,
    ) -> None: ...
    def advance(self, n: int, kicks: _Series = ..., taps: _Series = ...) -> None: ...
    def rebind(self, slot: int, slab: Slab) -> None: ...
    @property
    def steps(self) -> int: ...
    @property
    def blown_at(self) -> int | None: ...
    @property
    def steps_per_pass(self) -> int: ...
