"""Bad input is refused with its cause, by a process that has little memory to spare."""

import json
import os
import re
import subprocess
import sys
from functools import reduce

import pytest
from numpy.testing import assert_allclose

import cupcap as cc

from . import refusals


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
def test_each_refusal_names_its_cause_under_a_cap_on_memory():
    process = subprocess.run(
        [sys.executable, "-W", "error", refusals.__file__],
        env=os.environ | {"OMP_NUM_THREADS": "2", "OPENBLAS_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert process.returncode == 0, process.stderr
    outcomes = json.loads(process.stdout)
    assert "MemoryError" in outcomes["past the cap"][0]
    wrong = {
        name: outcomes[name]
        for name, (error, words, _) in refusals.CASES.items()
        if error.__name__ not in outcomes[name][0] or not re.search(words, outcomes[name][1])
    }
    assert not wrong


phi = cc.Field("phi")
# Each is 1000 terms long or nearly 500 deep, and has the force of the plain formula after it.
LARGE = {
    "long": (
        lambda: sum(cc.Parameter(f"c{i}", 1 / 1000) * cc.cos(phi) for i in range(1000)),
        cc.cos(phi),
    ),
    "deep": (
        lambda: cc.cos(reduce(lambda x, _: cc.log(cc.exp(x)), range(240), phi)),
        cc.cos(phi),
    ),
}


@pytest.mark.parametrize("name", LARGE)
def test_an_expression_within_the_limit_is_ordinary_for_every_solver(name, tmp_path):
    M, (build, plain) = cc.Grid((4,)), LARGE[name]
    start = 0.3 * cc.random(M, 0, rng=0)

    def results(potential):
        L = cc.theories.free(phi) + cc.Lagrangian(0.1 * cc.sharp(potential))
        cc.Evolution(L, M, 0.2, initial={phi: start}).save(tmp_path / "run.h5")
        run = cc.Evolution.load(tmp_path / "run.h5")
        run.advance(3)
        assert run.check().ok
        return run[phi].values, cc.solve(L, M, fixed={phi: start})[phi].values

    assert_allclose(results(build()), results(plain), atol=1e-9)
