"""File formats, one file each."""

from .meshes import read_mesh

__all__ = ["read_mesh"]
