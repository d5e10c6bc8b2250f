"""Sources, media, fields and energy budgets in physical units, with c = ε₀ = μ₀ = 1."""

from cupcap.electrodynamics.box import Box
from cupcap.electrodynamics.fields import array, cochain
from cupcap.electrodynamics.media import medium
from cupcap.electrodynamics.probe import Probe
from cupcap.electrodynamics.sources import current_density, dipole, loop, polarization, source

__all__ = [
    "Box",
    "Probe",
    "array",
    "cochain",
    "current_density",
    "dipole",
    "loop",
    "medium",
    "polarization",
    "source",
]
