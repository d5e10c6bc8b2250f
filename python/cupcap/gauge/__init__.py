"""Gauge groups, and the operators that are covariant under them."""

from cupcap.gauge.groups import SO, SU, Group, U
from cupcap.gauge.holonomy import mean_plaquette, transport
from cupcap.gauge.operators import (
    covariant_boundary,
    covariant_coboundary,
    curvature,
    gauge_transform,
)

__all__ = [
    "SO",
    "SU",
    "Group",
    "U",
    "covariant_boundary",
    "covariant_coboundary",
    "curvature",
    "gauge_transform",
    "mean_plaquette",
    "transport",
]
