"""Complexes of simplices."""

from collections.abc import Mapping, Sequence

from numpy.typing import ArrayLike

from cupcap.topology.cells import Cells
from cupcap.topology.elements import SIMPLEX, Floats
from cupcap.topology.mesh import Mesh
from cupcap.topology.metric import simplex_weights


class SimplicialComplex(Mesh):
    """Simplices of any sizes, with all their faces.

    Each cell lists the labels of its vertices, in any order; repeated cells count once. Row i of
    `points` is the position of label i. Without points # is the identity. `groups` names sets of
    cells, for `mask`.

    Faces are in dictionary order, and are oriented by their increasing vertex numbers.
    """

    _element = SIMPLEX

    def __init__(
        self,
        cells: Cells,
        points: ArrayLike | None = None,
        *,
        groups: Mapping[str, Cells] | None = None,
    ) -> None:
        self.__setstate__(self._read(cells, points, groups))

    def _measure(self, points: Floats) -> Sequence[Floats]:
        return simplex_weights(self._core, points)
