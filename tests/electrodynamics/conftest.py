import pytest

import cupcap as cc

A, j, w = cc.Field("A", 1), cc.Field("j", 1), cc.Field("w", 2)


@pytest.fixture
def maxwell():
    """Starts a run, from no field unless one is given."""

    def start(space, dt, current=None, medium=None, initial=None, **options):
        given = {f: x for f, x in ((j, current), (w, medium)) if x is not None}
        L = cc.theories.maxwell(A, j if j in given else None, w if w in given else None)
        level = cc.zeros(space, 1) if initial is None else initial
        return cc.Evolution(L, space, dt, initial={A: level}, given=given, **options)

    return start
