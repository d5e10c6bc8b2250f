"""File formats, one file each."""

from cupcap.io.gauge import read_gauge, write_gauge
from cupcap.io.meshes import read_mesh
from cupcap.io.paraview import write_vtk

__all__ = ["read_gauge", "read_mesh", "write_gauge", "write_vtk"]
