"""File formats, one file each."""

from .gauge import read_gauge, write_gauge
from .meshes import read_mesh
from .paraview import write_vtk

__all__ = ["read_gauge", "read_mesh", "write_gauge", "write_vtk"]
