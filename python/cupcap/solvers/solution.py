"""Fields that solve a Lagrangian's equations."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from cupcap.algebra import Cochain
from cupcap.laws import Report, check
from cupcap.symbolic import Field, Lagrangian
from cupcap.topology import Complex


class Solution(Mapping[Field, Cochain]):
    """A read-only dict of each field's cochain, given fields included. Solvers return one."""

    def __init__(
        self,
        L: Lagrangian,
        solved: Mapping[Field, Cochain],
        given: Mapping[Field, Cochain],
    ) -> None:
        self._lagrangian = L
        self._given = given
        self._values = {**solved, **given}

    @property
    def complex(self) -> Complex:
        return next(iter(self._values.values())).complex

    def check(self, *, symmetries: Iterable[tuple[Any, Any]] = ()) -> Report:
        return check(self._lagrangian, self, symmetries=symmetries, given=self._given)

    def __getitem__(self, field: Field) -> Cochain:
        if field not in self._values:
            raise KeyError(f"{field!r} is not a field of this solution, which has {list(self)}")
        return self._values[field]

    def __iter__(self) -> Iterator[Field]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return f"Solution({', '.join(map(str, self))} on {self.complex})"
