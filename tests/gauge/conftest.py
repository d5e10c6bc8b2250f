import numpy as np
import pytest

import cupcap as cc

_rng = np.random.default_rng(0)
_labels = _rng.permutation(18)
_cubes = _labels[cc.Grid((2, 2, 1)).faces(3)]

COMPLEXES = {
    "line": cc.Grid((4,)),
    "strip": cc.Grid((4, 5), periodic=(True, False)),
    "narrow torus": cc.Grid((2, 1, 3), periodic=True),
    "box": cc.Grid((2, 1, 2, 3), periodic=(False, True, True, False)),
    "six axes": cc.Grid((1, 2, 1, 1, 1, 1), periodic=True),
    "simplices": cc.SimplicialComplex([[0, 1, 2, 3, 4], [2, 3, 5, 6], [1, 6, 7], [7, 8]]),
    # The edge 20-21 and its ends have more neighbours than one batch of terms holds.
    "book": cc.SimplicialComplex([[20, 21, page] for page in range(80) if page not in (20, 21)]),
    "cubes": cc.CubicalComplex(_cubes),
}


@pytest.fixture(params=COMPLEXES.values(), ids=COMPLEXES)
def M(request):
    return request.param


@pytest.fixture(
    params=[cc.U(1), cc.SU(2), cc.U(2), cc.SU(3), cc.SU(5), cc.SO(2), cc.SO(3), cc.SO(4)], ids=repr
)
def G(request):
    return request.param
