"""Fields that solve a Lagrangian's equations."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from cupcap.algebra import Cochain
from cupcap.laws import Report
from cupcap.laws.check import measure
from cupcap.laws.clearing import Clearing
from cupcap.laws.incidence import Mask
from cupcap.symbolic import Field, Lagrangian
from cupcap.symbolic.nodes import Node
from cupcap.symbolic.symbols import field_of
from cupcap.topology import Complex


class Solution(Mapping[Field, Cochain]):
    """A read-only dict of each field's cochain, given fields included. Only solvers make one."""

    def __init__(
        self,
        L: Lagrangian,
        values: Mapping[Node, Cochain],
        solved: tuple[Node, ...],
        free: Mapping[Node, Mask] | None = None,
        clearing: Clearing | None = None,
    ) -> None:
        self._lagrangian = L
        self._values = values
        self._solved = solved
        self._free = free
        self._clearing = clearing

    @property
    def complex(self) -> Complex:
        """The grid or mesh of its cochains."""
        return self._values[self._solved[0]].complex

    def check(self, *, symmetries: Iterable[tuple[Any, Any]] = ()) -> Report:
        """Measures the laws wherever the fields were neither held fixed nor absorbed."""
        return measure(
            self._lagrangian, self._values, self._solved, symmetries, self._free, self._clearing
        )

    def __getitem__(self, field: Field) -> Cochain:
        if not isinstance(field, Field) or field._node not in self._values:
            raise KeyError(f"{field!r} is not a field of this solution, which has {list(self)}")
        return self._values[field._node]

    def __iter__(self) -> Iterator[Field]:
        return map(field_of, self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return f"Solution({', '.join(map(str, self))} on {self.complex})"
