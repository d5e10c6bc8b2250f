import pytest

import cupcap as cc

phi, A, j, w = cc.Field("phi"), cc.Field("A", 1), cc.Field("j", 1), cc.Field("w", 2)
m = cc.Parameter("m", 2)


@pytest.mark.parametrize(
    ("L", "field", "equation"),
    [
        (cc.theories.free(phi, m), phi, "∂#δφ - m² #φ"),
        (cc.theories.free(A, 3), A, "-∂#δA + 9 #A"),
        (cc.theories.maxwell(A, j), A, "-∂#δA - j"),
        (cc.theories.maxwell(A, medium=w), A, "-∂(w #δA)"),
    ],
)
def test_the_equation(L, field, equation):
    assert str(L.euler_lagrange(field)) == equation
