"""Calls from several threads, and from other processes."""

import copy
import os
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from numpy.testing import assert_array_equal

import cupcap as cc

from . import workloads
from .workloads import WORKLOADS


def test_threads_that_do_different_things_at_once():
    mesh = workloads.triangles()  # They race to compute its weights and tables.
    jobs = [*WORKLOADS, lambda: workloads.operators(mesh), lambda: workloads.gauge(mesh)]
    with ThreadPoolExecutor(6) as pool:
        futures = [(job, [pool.submit(job) for _ in range(2)]) for job in reversed(jobs)]
    for job, pair in futures:
        expected = job()
        for future in pair:
            assert_array_equal(future.result(), expected)


def test_a_forked_child_finds_what_its_parent_did():
    process = subprocess.run(
        [sys.executable, workloads.__file__],
        env=os.environ | {"OMP_NUM_THREADS": "2"},
        capture_output=True,
        text=True,
        timeout=600,
    )
    names = [*(work.__name__ for work in WORKLOADS), "inherited", "sent"]
    assert process.stdout.splitlines() == [f"{name} True" for name in names], process.stderr


@pytest.mark.parametrize("twin", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_a_copy_of_a_lagrangian_has_the_same_fields(twin):
    z, U = cc.Field("z", 0, (1, 2), complex), cc.GaugeField("U", cc.SU(2))
    m, deep = cc.Parameter("m", 2), cc.Field("x")
    for _ in range(490):
        deep = cc.sin(deep)
    L = cc.theories.klein_gordon(z, m, U) + cc.Lagrangian(deep)
    assert twin(L).euler_lagrange(z) == L.euler_lagrange(twin(z))
    assert (twin(deep), twin(U).group, twin(m).value) == (deep, cc.SU(2), 2)
