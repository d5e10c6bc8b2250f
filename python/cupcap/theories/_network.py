from cupcap.algebra import cap
from cupcap.algebra import coboundary as d
from cupcap.symbolic import Expression, Lagrangian


def network(
    phi: Expression,
    source: Expression | None = None,
    conductance: float | Expression | None = None,
) -> Lagrangian:
    """A resistor on every edge: ½ (c δφ) ⌢ δφ* − s ⌢ φ*.

    The source s is the current fed into each vertex, and c is a number or a field of degree 1.
    No metric enters, so spacings and points do not matter.
    """
    flow = d(phi) if conductance is None else conductance * d(phi)
    density = 0.5 * cap(flow, d(phi).H)
    return Lagrangian(density if source is None else density - cap(source, phi.H))
