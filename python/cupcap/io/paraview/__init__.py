"""Cochains as the fields of VTK files, which ParaView opens."""

from .export import write_vtk

__all__ = ["write_vtk"]
