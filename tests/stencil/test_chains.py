"""Nested sums and products compile to few instructions, and keep their values."""

import numpy as np
import pytest

import cupcap as cc
from cupcap._core import stencil as engine
from cupcap.stencil import forms
from cupcap.stencil.compiler import Output
from cupcap.stencil.forms import Slot
from cupcap.stencil.functions import reciprocal
from cupcap.stencil.geometry import Geometry
from cupcap.stencil.kernel import Kernel
from cupcap.stencil.sites import Sites


def random_formula(rng, leaves, depth):
    """A form and its values, which are positive."""
    if not depth or rng.random() < 0.15:
        return leaves[rng.integers(len(leaves))]
    (a, x), (b, y), (c, z) = (
        random_formula(rng, leaves, depth - rng.integers(1, depth + 1)) for _ in range(3)
    )
    k = int(rng.integers(1, 4))
    return [
        (k * a + b, k * x + y),
        (k * (a * b) + c, k * x * y + z),
        (k * (a * reciprocal(b)) + c, k * x / y + z),
    ][rng.integers(3)]


@pytest.mark.parametrize("shape", [(37,), (2, 1100), (70, 3), (3, 4, 5), (2, 3, 2, 9)])
def test_random_formulas_keep_their_values(shape):
    rng, grid = np.random.default_rng(0), cc.Grid(shape, periodic=True)
    sites, everywhere = Sites(grid), Geometry.of(grid).everywhere()
    slabs = [sites.allocate(6, "a test") for _ in range(2)]
    data = sites.view(slabs[0])
    data[...] = rng.uniform(1, 2, data.shape)
    factors = [rng.uniform(1, 2, n) for n in shape]
    profile = forms.profile(tuple(map(tuple, factors)))
    leaves = [(forms.load(Slot(0), i, (0,) * grid.dim), x) for i, x in enumerate(data)]
    leaves += [(forms.constant(2), 2), (profile, np.prod(np.meshgrid(*factors, indexing="ij"), 0))]
    for _ in range(30):
        formulas = [random_formula(rng, leaves, 5) for _ in range(3)]
        outputs = [Output(x, everywhere, (Slot(1), i)) for i, (x, _) in enumerate(formulas)]
        Kernel(sites, outputs).run(lambda slot: slabs[slot.store])
        for stored, (_, expected) in zip(sites.view(slabs[1]), formulas, strict=False):
            np.testing.assert_allclose(stored, expected, rtol=1e-13)


@pytest.mark.parametrize(
    ("op", "joins", "message"),
    [
        (engine.Op.PROFILE, [], "each coordinate"),
        (engine.Op.COMBINE, [engine.Join.OVER], "one for each term"),
    ],
)
def test_a_malformed_instruction_is_refused(op, joins, message):
    line = engine.Instruction(op, engine.Operand(-1, 0, []), [], joins=joins)
    with pytest.raises(ValueError, match=message):
        engine.Program(engine.Lattice([2, 3], [False, False]), 0, 1, [line])
