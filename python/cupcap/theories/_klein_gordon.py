from cupcap.algebra import cap, coboundary, sharp
from cupcap.gauge import covariant_coboundary
from cupcap.symbolic import Expression, Lagrangian


def klein_gordon(
    phi: Expression, mass: float | Expression = 0, gauge: Expression | None = None
) -> Lagrangian:
    """A charged scalar, or a row of them: #Dφ ⌢ (Dφ)* − m² #φ ⌢ φ*."""
    D = coboundary(phi) if gauge is None else covariant_coboundary(phi, gauge, "fundamental")
    return Lagrangian(cap(sharp(D), D.H) - mass**2 * cap(sharp(phi), phi.H))
