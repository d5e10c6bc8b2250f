"""Discrete field theory with exact conservation laws."""

import importlib as _importlib
import typing as _typing

from cupcap import theories
from cupcap.algebra import (
    Cochain,
    Tensor,
    betti_numbers,
    boundary,
    cap,
    coboundary,
    coboundary_matrix,
    cohomology_basis,
    cop,
    cos,
    cross,
    cup,
    exp,
    flux,
    force,
    hodge_decomposition,
    log,
    pairing,
    random,
    sample,
    sharp,
    sin,
    sqrt,
    total,
    trace,
    zeros,
)
from cupcap.gauge import (
    SO,
    SU,
    Group,
    U,
    covariant_boundary,
    covariant_coboundary,
    curvature,
    gauge_transform,
    mean_plaquette,
    transport,
)
from cupcap.symbolic import Constant, Expression, Field, GaugeField, Lagrangian, Parameter
from cupcap.topology import CubicalComplex, Grid, SimplicialComplex

if _typing.TYPE_CHECKING:
    from cupcap import electrodynamics
    from cupcap.io import read_gauge, read_mesh, write_gauge, write_vtk
    from cupcap.laws import Law, Report
    from cupcap.laws.check import check
    from cupcap.networks import Network, NetworkFlow, PlaneNetwork
    from cupcap.plotting import animate, plot
    from cupcap.solvers import Absorber, BlowUpError, ConvergenceError, Evolution, Solution, solve
    from cupcap.solvers.files import load, save
    from cupcap.solvers.flow import flow
else:

    def __getattr__(name):
        """Imports the folders above as they are needed: they would double the time of an import."""
        if name == "electrodynamics":
            return _importlib.import_module(f"{__name__}.{name}")
        if name == "Evolution":  # A checkpoint may hold its probes.
            __getattr__("electrodynamics")
        for folder in ("laws", "io", "solvers", "networks", "plotting") if name in __all__ else ():
            module = _importlib.import_module(f"{__name__}.{folder}")
            if name in module.__all__:
                return globals().setdefault(name, getattr(module, name))
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__():
        return sorted({*globals(), *__all__})


__version__ = "0.1.0"

__all__ = [
    "SO",
    "SU",
    "Absorber",
    "BlowUpError",
    "Cochain",
    "Constant",
    "ConvergenceError",
    "CubicalComplex",
    "Evolution",
    "Expression",
    "Field",
    "GaugeField",
    "Grid",
    "Group",
    "Lagrangian",
    "Law",
    "Network",
    "NetworkFlow",
    "Parameter",
    "PlaneNetwork",
    "Report",
    "SimplicialComplex",
    "Solution",
    "Tensor",
    "U",
    "animate",
    "betti_numbers",
    "boundary",
    "cap",
    "check",
    "coboundary",
    "coboundary_matrix",
    "cohomology_basis",
    "cop",
    "cos",
    "covariant_boundary",
    "covariant_coboundary",
    "cross",
    "cup",
    "curvature",
    "electrodynamics",
    "exp",
    "flow",
    "flux",
    "force",
    "gauge_transform",
    "hodge_decomposition",
    "load",
    "log",
    "mean_plaquette",
    "pairing",
    "plot",
    "random",
    "read_gauge",
    "read_mesh",
    "sample",
    "save",
    "sharp",
    "sin",
    "solve",
    "sqrt",
    "theories",
    "total",
    "trace",
    "transport",
    "write_gauge",
    "write_vtk",
    "zeros",
]
