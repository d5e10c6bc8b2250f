from cupcap.algebra import cap, sharp
from cupcap.algebra import coboundary as d
from cupcap.symbolic import Expression, Lagrangian


def maxwell(
    A: Expression, current: Expression | None = None, medium: Expression | None = None
) -> Lagrangian:
    """Electrodynamics: −½ (w #δA) ⌢ δA − j ⌢ A.

    The medium w has degree 2. It is the permittivity on time-like faces, and one over the
    permeability on space-like ones.
    """
    excitation = sharp(d(A)) if medium is None else medium * sharp(d(A))
    density = -0.5 * cap(excitation, d(A))
    return Lagrangian(density if current is None else density - cap(current, A))
