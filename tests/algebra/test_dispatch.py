import pytest

import cupcap as cc
from cupcap.algebra.dispatch import Symbolic


class Symbol(Symbolic):
    @staticmethod
    def _apply(name, *operands, **options):
        return name, operands, options


X = Symbol()
A = cc.zeros(cc.Grid((2,)), 0)


@pytest.mark.parametrize(
    "name", ["coboundary", "boundary", "trace", "total", "sin", "cos", "exp", "log", "sqrt"]
)
def test_unary_operators_defer_to_a_symbol(name):
    assert getattr(cc, name)(X) == (name, (X,), {})


@pytest.mark.parametrize("operands", [(X, X), (A, X), (X, A)])
@pytest.mark.parametrize("name", ["cup", "cap", "cop", "cross", "pairing"])
def test_binary_operators_defer_to_either_operand(name, operands):
    assert getattr(cc, name)(*operands) == (name, operands, {})


def test_options_are_passed_on():
    assert cc.sharp(X, inverse=True) == ("sharp", (X,), {"inverse": True})
    assert cc.flux(X, 1) == ("flux", (X,), {"axis": 1})
    assert cc.force(X, 2) == ("force", (X,), {"axis": 2})


def test_a_symbol_has_no_out():
    with pytest.raises(TypeError, match="out="):
        cc.cup(A, X, out=A)
