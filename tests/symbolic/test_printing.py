import pytest

import cupcap as cc
from cupcap import boundary, cap, cop, cup, sharp
from cupcap import coboundary as d

phi, A, j = cc.Field("phi"), cc.Field("A", 1), cc.Field("j", 1)
psi = cc.Field("psi", 0, (1, 2), complex)
m, g = cc.Parameter("m", 0.5), cc.Parameter("lambda", 2)
MAXWELL = cc.Lagrangian(-0.5 * cap(sharp(d(A)), d(A)) - cap(j, A))
QUARTIC = cc.Lagrangian(
    0.5 * cap(sharp(d(phi)), d(phi)) - m**2 / 2 * cap(sharp(phi), phi) - g / 4 * sharp(phi**4)
)
HIGGS = cc.Lagrangian(cap(sharp(d(psi)), d(psi).H) - g * sharp((psi * psi.H - 1) ** 2))


@pytest.mark.parametrize(
    ("expression", "text"),
    [
        (MAXWELL.euler_lagrange(A), "-∂#δA - j"),
        (MAXWELL.energy_momentum(A), "-#δA × δA - j × A"),
        (QUARTIC.euler_lagrange(phi), "∂#δφ - m² #φ - λ #(φ³)"),
        (HIGGS.euler_lagrange(psi), "2 ∂#δψ - 4 λ #(ψ ψ* - 1) ψ"),
        (cc.Lagrangian(sharp(cc.cos(phi))).euler_lagrange(phi), "-#sin(φ)"),
        (cop(cup(A, j), d(A + j)), "(A ⌣ j) ⌢* (δA + δj)"),
        ((1 - 2j) * phi - 1j * boundary(A) + 3, "(1 - 2i) φ - i ∂A + 3"),
        (sharp(phi, inverse=True) ** -0.5, "(#⁻¹φ)^(-0.5)"),
        (d(d(phi)), "0"),
    ],
)
def test_unicode(expression, text):
    assert str(expression) == text


def test_latex():
    assert QUARTIC.euler_lagrange(phi)._repr_latex_() == (
        r"$\partial \# \delta \phi - {m}^{2} \, \# \phi - \lambda \, \# \left({\phi}^{3}\right)$"
    )
    assert (1e-20 * cc.Field("theta1")).latex() == r"1 \cdot 10^{-20} \, \theta_{1}"


def test_a_name_stays_text():
    assert cc.Field(r"$\x{<b>_").latex() == r"\mathrm{\$\backslash{}x\{\lt{}b\gt{}\_}"
