"""One real scalar on a grid: its equation and its Hessian run on the engine, with no matrix."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from cupcap.algebra import Cochain
from cupcap.algebra.flux_stencil import Face
from cupcap.laws.incidence import Mask
from cupcap.laws.residuals import ratio
from cupcap.solvers.static.problem import Point, Problem
from cupcap.stencil import forms, passes
from cupcap.stencil.compiler import Output
from cupcap.stencil.entries import Matrix
from cupcap.stencil.forms import Form, Slot
from cupcap.stencil.geometry import Geometry
from cupcap.stencil.kernel import Kernel
from cupcap.stencil.layout import Layout
from cupcap.stencil.lowering import Lowering
from cupcap.stencil.precision import Precision
from cupcap.stencil.sites import Sites
from cupcap.symbolic.nodes import Node, fields_of
from cupcap.symbolic.tables import Tables
from cupcap.topology import Grid

Array = NDArray[np.float64]
Offset = tuple[int, ...]

_SCALAR, _GIVEN, _WEIGHTS, _RESULT = map(Slot, range(4))
# With no more unknowns than this, compiling for the engine costs more than it saves.
_FEW = 8_000


class ScalarProblem(Problem):
    """The arrays that it returns are views, and last until its next call."""

    @staticmethod
    def suits(free: Mapping[Node, Mask], tables: Tables) -> bool:
        (field, mask), *others = free.items()
        return (
            isinstance(tables.complex, Grid)
            and not (others or field.type.degree or field.type.shape or field.type.is_complex)
            and int(mask.sum()) > _FEW
        )

    def __init__(
        self, density: Node, free: Mapping[Node, Mask], tables: Tables, precision: Precision
    ) -> None:
        super().__init__(density, free, tables, precision)
        assert isinstance(tables.complex, Grid)
        self.grid = M = tables.complex
        (self.field,) = free
        self.moves = free[self.field].reshape(M._block_shape(()))
        self._sites, self._geometry = Sites(M), Geometry.of(M)
        given = [f for f in fields_of(density) if f is not self.field]
        blocks = [(f, axes) for f in given for axes in M._blocks(f.type.degree or 0)]
        self._layouts = {
            _SCALAR: Layout(self._sites, [(self.field, ())]),
            _GIVEN: Layout(self._sites, blocks),
        }
        self._written: dict[Node, Cochain] = {}

        (vertex,) = self._geometry.faces(0)
        lowering = Lowering(self._geometry, self._read, self._geometry.everywhere())
        (equation,) = lowering.components(self._equations[self.field], vertex)
        weights = {
            x.offset: passes.partial_derivative(equation, x)
            for x in passes.loads_of([equation], [_SCALAR])
        }
        # The Hessian is symmetric, so the weights that look back are those of the neighbours.
        self._offsets = [offset for offset in weights if offset >= vertex.offset]
        terms = []
        for i, ahead in enumerate(self._offsets):
            terms.append(forms.load(_WEIGHTS, i, vertex.offset) * forms.load(_SCALAR, 0, ahead))
            if any(behind := tuple(-x for x in ahead)):
                terms.append(forms.load(_WEIGHTS, i, behind) * forms.load(_SCALAR, 0, behind))
        stored = [*map(weights.__getitem__, self._offsets), forms.total(weights.values())]
        self._evaluate = self._kernel(_RESULT, equation, *passes.magnitude([equation]))
        self._linearise = self._kernel(_WEIGHTS, *stored)
        self._multiply = self._kernel(_RESULT, forms.total(terms))
        widths = {_SCALAR: 1, _GIVEN: self._layouts[_GIVEN].size, _RESULT: 2}
        self._slabs = {
            slot: self._sites.allocate(max(width, 1), "the equation's work space")
            for slot, width in (widths | {_WEIGHTS: len(stored)}).items()
        }

    def at(self, values: Mapping[Node, Cochain]) -> Point:
        self._write(values)
        equation, magnitude = self._run(self._evaluate, _RESULT)
        if not np.isfinite(magnitude.max()):
            return super().at(values)  # It names what is not defined.
        gradient, sizes = equation[self.moves], magnitude[self.moves]
        return Point(values, gradient, sizes, ratio(np.abs(gradient).max(), sizes.max()))

    def linearise(self, point: Point) -> tuple[dict[Offset, Array], Array]:
        """At each vertex, the Hessian's weight at each offset that looks ahead, and its row sum."""
        self._write(point.values)
        *weights, sums = self._run(self._linearise, _WEIGHTS)
        self._slabs[_WEIGHTS].wrap()
        return dict(zip(self._offsets, weights, strict=True)), sums

    def multiplied(self, values: Array, box: tuple[slice, ...]) -> Array:
        """The latest Hessian, with its rows and columns cut down to a box of vertices."""
        slab = self._slabs[_SCALAR]
        (vector,) = self._sites.view(slab)
        if self._written.pop(self.field, None) is not None:
            vector[...] = 0
        vector[box] = values
        slab.wrap()
        image: Array = self._run(self._multiply, _RESULT)[0][box]
        return image

    def _read(self, field: Node, face: Face) -> Matrix:
        slot = _SCALAR if field is self.field else _GIVEN
        return self._layouts[slot].load(field, face.axes, slot, face.offset)

    def _write(self, values: Mapping[Node, Cochain]) -> None:
        for slot, layout in self._layouts.items():
            for field, axes in layout.blocks:
                if self._written.get(field) is not values[field]:
                    layout.write(self._slabs[slot], field, axes, values[field].block(axes))
        self._written = dict(values)

    def _kernel(self, target: Slot, *results: Form) -> Kernel:
        region = self._geometry.everywhere()
        return Kernel(self._sites, [Output(x, region, (target, i)) for i, x in enumerate(results)])

    def _run(self, kernel: Kernel, target: Slot) -> Array:
        kernel.run(self._slabs.__getitem__)
        return self._sites.view(self._slabs[target])
