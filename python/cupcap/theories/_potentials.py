"""Scalars that interact with themselves."""

from cupcap.algebra import cap, cos, sharp
from cupcap.symbolic import Expression, Lagrangian
from cupcap.theories._free import free
from cupcap.theories._klein_gordon import klein_gordon
from cupcap.theories._yang_mills import yang_mills


def sine_gordon(phi: Expression, mass: float | Expression = 1) -> Lagrangian:
    """½ #δφ ⌢ δφ − m² #(1 − cos φ)."""
    return free(phi) - Lagrangian(mass**2 * sharp(1 - cos(phi)))


def phi4(
    phi: Expression,
    mass: float | Expression = 0,
    coupling: float | Expression = 1,
    vacuum: float | Expression = 0,
) -> Lagrangian:
    """A real scalar, or a row of them: the free field less λ/4 #(φ² − v²)²."""
    return free(phi, mass) - Lagrangian(coupling / 4 * sharp((cap(phi, phi.H) - vacuum**2) ** 2))


def higgs(
    phi: Expression,
    gauge: Expression,
    coupling: float | Expression = 1,
    vacuum: float | Expression = 1,
    charge: float | Expression = 1,
) -> Lagrangian:
    """Yang–Mills with g = `charge`, and Klein–Gordon less λ #(φφ* − v²)² with λ = `coupling`."""
    potential = Lagrangian(coupling * sharp((cap(phi, phi.H) - vacuum**2) ** 2))
    return yang_mills(gauge, coupling=charge) + klein_gordon(phi, gauge=gauge) - potential
