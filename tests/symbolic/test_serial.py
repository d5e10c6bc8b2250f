"""Lagrangians as data."""

import copy
import json
import subprocess
import sys

import numpy as np
import pytest

import cupcap as cc
from cupcap.symbolic.graph import walk
from cupcap.symbolic.nodes import Op, fields_of
from cupcap.symbolic.serial import field_from_data, field_to_data, from_data, to_data

phi, A = cc.Field("φ/'x'"), cc.Field("A", 1, dtype=np.float32)
z, psi = cc.Field("z", dtype=complex), cc.Field("psi", 0, (1, 2), np.complex64)
U, X = cc.GaugeField("U", cc.SU(2)), cc.Field("X", 1, (2, 2), complex)
m, w = cc.Parameter("m", 0.1 + 0.2), cc.Parameter("w", 1 / 3 - 2e-300j)
B = cc.Constant("B", 1, {(0,): 0.7, (1,): 1j})
G = cc.Constant("G", 1, {(1,): [[0, 1j], [2, 0]]})
DX = cc.covariant_boundary(X, U, rep="adjoint")
DENSITIES = [
    cc.sharp(m**2 * cc.cos(phi) + cc.exp(phi) / 3 - cc.sqrt(1 + phi**2)),
    cc.sharp(cc.boundary(A), inverse=True) * phi + cc.cop(A, cc.cup(phi, B)),
    (w * z**3).imag + z.H * z * m + cc.cap(cc.sharp(cc.coboundary(z)), cc.coboundary(z).H),
    DX * DX.H @ [[1, 2j], [0, 1]] + cc.cap(G, X),
    cc.cap(cc.SU(2).project(X, U), X.H),
    psi.H * psi,
    phi - phi,
    cc.sin(phi - phi) + 1,
]
LAGRANGIANS = [
    *map(cc.Lagrangian, DENSITIES),
    cc.theories.yang_mills(U),
    cc.theories.maxwell(A),
    cc.theories.dirac(cc.Field("psi", 0, (4, 1), complex), m),
    cc.Lagrangian(cc.cap(cc.covariant_coboundary(psi, U), cc.covariant_coboundary(psi, U).H)),
    cc.Lagrangian(sum(cc.sin(k * phi) for k in range(1, 1000))),
]


@pytest.mark.parametrize("L", LAGRANGIANS)
def test_the_very_graph_comes_back(L):
    assert from_data(json.loads(json.dumps(to_data(L))))._density is L._density
    assert all(field_from_data(field_to_data(f)) is f for f in fields_of(L._density))


def test_the_examples_use_every_operation_that_a_density_can_hold():
    used = {node.op for node in walk(L._density for L in LAGRANGIANS)}
    assert set(Op) - used == {Op.PROJECT, Op.CROSS, Op.TOTAL, Op.PAIRING, Op.FLUX, Op.FORCE}


def test_another_process_gets_the_same_graph():
    script = """
import json, sys, cupcap as cc
from cupcap.symbolic.serial import from_data, to_data
earlier = cc.Field("z", dtype=complex) ** 3 + cc.cos(cc.Field("φ/'x'"))
print(json.dumps([to_data(from_data(x)) for x in json.load(sys.stdin)]))"""
    text = json.dumps([to_data(L) for L in LAGRANGIANS])
    assert (
        subprocess.check_output([sys.executable, "-c", script], input=text, text=True)
        == text + "\n"
    )


@pytest.mark.parametrize("data", [None, [], "x", [1], [{}], [{"op": "eval"}], {"op": "one"}])
def test_what_is_no_list_of_nodes_is_refused(data):
    with pytest.raises(ValueError, match="malformed"):
        from_data(data)


def test_a_changed_entry_is_refused_or_gives_a_lagrangian_that_evaluates():
    M, refused = cc.Grid((2, 2)), 0
    original = to_data(LAGRANGIANS[1] + LAGRANGIANS[2])
    for i, entry in enumerate(original):
        for key in entry:
            for value in (None, -1, 2, 1e400, "cup", [], [0], [0, 0], [[1]], {}, False):
                data = copy.deepcopy(original)
                data[i][key] = value
                try:
                    L = from_data(data)
                except ValueError:
                    refused += 1
                    continue
                fields = map(cc.symbolic.symbols.field_of, fields_of(L._density))
                values = {f: cc.random(M, f.degree, f.shape, f.dtype, rng=0) for f in fields}
                assert np.isfinite(L.action(values))
    assert refused > 1000
