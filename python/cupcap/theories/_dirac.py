import numpy as np

from cupcap.algebra import cap, coboundary, sharp
from cupcap.gauge import covariant_coboundary
from cupcap.symbolic import Constant, Expression, Lagrangian

_PAULI = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])

GAMMA = np.array([np.diag([1, 1, -1, -1]), *(np.kron([[0, 1], [-1, 0]], s) for s in _PAULI)])
"""γ⁰ to γ³, in the Dirac basis."""
GAMMA.flags.writeable = False


def dirac(
    psi: Expression, mass: float | Expression = 0, gauge: Expression | None = None
) -> Lagrangian:
    """A spinor with 4×n values, on up to four axes: ψ̄ ⌢ (i #γ ⌢ Dψ − m #ψ).

    The form γ has the lower index, so that #γ is the cell volume times γ^a / h_a along axis a.
    """
    gamma = Constant("gamma", 1, {(a,): -GAMMA[a] if a else GAMMA[a] for a in range(4)})
    D = coboundary(psi) if gauge is None else covariant_coboundary(psi, gauge, "fundamental")
    return Lagrangian(cap(psi.H @ GAMMA[0], 1j * cap(sharp(gamma), D) - mass * sharp(psi)))
