from cupcap.algebra import cap, sharp
from cupcap.gauge import curvature
from cupcap.symbolic import Expression, Lagrangian


def yang_mills(
    U: Expression, current: Expression | None = None, coupling: float | Expression = 1
) -> Lagrangian:
    """A gauge field of any group: −#F* ⌢ F / 2g² − j* ⌢ U."""
    F = curvature(U)
    density = -cap(sharp(F).H, F) / (2 * coupling**2)
    return Lagrangian(density if current is None else density - cap(current.H, U))
