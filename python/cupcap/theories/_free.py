from cupcap.algebra import cap, sharp
from cupcap.algebra import coboundary as d
from cupcap.symbolic import Expression, Lagrangian


def free(phi: Expression, mass: float | Expression = 0) -> Lagrangian:
    """A free field of any degree k: (−1)^k ½ (#δφ ⌢ δφ* − m² #φ ⌢ φ*)."""
    density = cap(sharp(d(phi)), d(phi).H) - mass**2 * cap(sharp(phi), phi.H)
    return Lagrangian((-1) ** (phi.degree or 0) / 2 * density)
