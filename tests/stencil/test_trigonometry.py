import os
import subprocess
import sys

import pytest

from cupcap import _core

SCRIPT = """
import numpy as np
from cupcap._core import stencil as engine

rng = np.random.default_rng(0)
x = np.concatenate([
    rng.uniform(-10, 10, 20001),
    rng.choice([-1, 1], 5000) * 10 ** rng.uniform(-300, 300, 5000),
    rng.uniform(-2e6, 2e6, 5000),
    np.pi / 2 * np.arange(-500, 500),
    [0, np.nan, np.inf],
])
lattice = engine.Lattice([1, len(x)], [False, False])
slab = engine.Slab(lattice, 3)
slab.view()[0, 0] = x
rows = [engine.Operand(0, component, [0, 0]) for component in range(3)]
ops = engine.Op.SIN, engine.Op.COS
code = [engine.Instruction(op, row, rows[:1]) for op, row in zip(ops, rows[1:])]
engine.Program(lattice, 1, 0, code).run([slab], [(0, 1), (0, len(x))])
with np.errstate(invalid="ignore"):
    np.testing.assert_allclose(slab.view()[1:, 0], [np.sin(x), np.cos(x)], rtol=5e-16)
assert list(slab.view()[1:, 0, -3]) == [0, 1]

x = np.concatenate([rng.uniform(-10, 10, 20001), rng.uniform(-1e4, 1e4, 5000)]).astype("f")
lattice = engine.Lattice([1, len(x)], [False, False], single=True)
slab = engine.Slab(lattice, 3)
slab.view()[0, 0] = x
engine.Program(lattice, 1, 0, code).run([slab], [(0, 1), (0, len(x))])
exact = [f(x.astype(float)) for f in (np.sin, np.cos)]
np.testing.assert_allclose(slab.view()[1:, 0], exact, rtol=2.4e-7, atol=1e-10)
"""


@pytest.mark.parametrize("name", _core.instruction_sets())
def test_sine_and_cosine_are_right_to_two_units_in_the_last_place(name):
    subprocess.run(
        [sys.executable, "-c", SCRIPT], env=os.environ | {"CUPCAP_SIMD": name}, check=True
    )
