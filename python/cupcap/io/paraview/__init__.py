"""Cochains as the fields of VTK files, which ParaView opens."""

from cupcap.io.paraview.export import write_vtk

__all__ = ["write_vtk"]
