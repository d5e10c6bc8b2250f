import re

import numpy as np
import pytest

import cupcap as cc
from cupcap import cap, sharp
from cupcap import coboundary as d

phi, A, w = cc.Field("phi"), cc.Field("A", 1), cc.Field("w", 1)
KINETIC = 0.5 * cap(sharp(d(phi)), d(phi))


def limit(L, space, **arguments):
    with pytest.raises(ValueError, match="largest stable dt") as caught:
        cc.Evolution(L, space, 50, **arguments)
    dt = float(re.search(r"stable dt is ([^,]+),", str(caught.value))[1])
    cc.Evolution(L, space, dt, **arguments)
    return dt


@pytest.mark.parametrize("shape", [(6, 4, 8), (40, 30, 26)])
@pytest.mark.parametrize("mass", [0, 30])
def test_the_limit_of_a_scalar(shape, mass):
    h = np.array([0.5, 1, 2])
    space, L = (
        cc.Grid(shape, spacing=h, periodic=True),
        cc.Lagrangian(KINETIC - mass**2 / 2 * sharp(phi**2)),
    )
    expected = 2 / np.sqrt((4 / h**2).sum() + mass**2)
    assert limit(L, space, initial={phi: cc.zeros(space, 0)}) == pytest.approx(expected, rel=2e-5)


@pytest.mark.parametrize(("n", "boundary"), [(8, "fixed"), (30, "free")])
def test_the_limit_of_maxwell(theory, n, boundary):
    space = cc.Grid((n,) * 3, periodic=n == 8)
    dt = limit(theory("maxwell").L, space, initial={A: cc.zeros(space, 1)}, boundary=boundary)
    assert dt == pytest.approx(3**-0.5, rel=2e-5)


def test_a_massless_field_on_a_line_may_step_by_its_spacing():
    space = cc.Grid((8,), spacing=0.1, periodic=True)
    assert limit(cc.Lagrangian(KINETIC), space, initial={phi: cc.zeros(space, 0)}) == 0.1


def test_a_potential_is_linearised_at_the_initial_data():
    space = cc.Grid((50,))
    start = 2 * cc.random(space, 0, rng=0)
    stiffness = np.diag(2 + 3 * start.values[1:-1] ** 2) - np.eye(49, k=1) - np.eye(49, k=-1)
    expected = 2 / np.sqrt(np.linalg.eigvalsh(stiffness)[-1])
    L = cc.Lagrangian(KINETIC - 0.25 * sharp(phi**4))
    assert limit(L, space, initial={phi: start}) == pytest.approx(expected, rel=1e-4)


def test_a_fast_medium_lowers_the_limit():
    space = cc.Grid((40,), periodic=True)
    inertia = cc.zeros(space, 0) + 1
    inertia.values[10:20] = 0.25
    laplacian = 2 * np.eye(40) - np.roll(np.eye(40), 1, 0) - np.roll(np.eye(40), -1, 0)
    expected = 2 / np.sqrt(np.linalg.eigvals(laplacian / inertia.values[:, None]).real.max())
    L = cc.Lagrangian(0.5 * cap(w * sharp(d(phi)), d(phi)))
    dt = limit(
        L, space, initial={phi: cc.zeros(space, 0)}, given={w: (inertia, cc.zeros(space, 1) + 1)}
    )
    assert dt == pytest.approx(expected, rel=1e-4)


def test_a_term_without_sharp_scales_otherwise_with_dt():
    space, L = cc.Grid((4,), periodic=True), cc.Lagrangian(KINETIC - 1.5 * phi**2)
    expected = np.roots([4, 3, -4]).max()  # 4 dt² + 3 dt = 4
    assert limit(L, space, initial={phi: cc.zeros(space, 0)}) == pytest.approx(expected, rel=1e-5)


def test_a_chosen_step_is_stable_and_not_timid(case):
    space = cc.Grid((6, 4, 6), spacing=(0.5, 1, 2), periodic=True)
    run = cc.Evolution(case.L, space, None, initial=case.start(space))
    assert 0.45 < run.dt / limit(case.L, space, initial=case.start(space)) < 0.91
    run.advance(300)
    assert all(abs(run[field].values).max() < 10 for field in case.fields)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_weak_coupling_in_the_inertia_leaves_the_limit_alone(sign):
    other, space = cc.Field("other"), cc.Grid((6, 5), periodic=True)
    second = 0.5 * cap(sharp(d(other)), d(other))
    L = cc.Lagrangian(KINETIC + second + sign * 0.01 * cc.cos(phi) * second)
    initial = {f: cc.random(space, 0, rng=i) for i, f in enumerate((phi, other))}
    assert cc.Evolution(L, space, 0.65, initial=initial).dt == 0.65
    with pytest.raises(ValueError, match=r"largest stable dt is 0\.72"):  # 2 / √(4 + 4 sin² 72°)
        cc.Evolution(L, space, 0.75, initial=initial)
