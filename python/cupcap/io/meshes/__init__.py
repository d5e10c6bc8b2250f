"""Mesh files: a reader for each format, and the way from their cells to a complex.

The readers are our own. Those of meshio 5.3 refuse blank lines and byte-order marks, hang on PLY
and OFF files that are cut short, and drop the VTK cells that they do not know.
"""

from cupcap.io.meshes.reading import is_mesh_file, read_mesh

__all__ = ["is_mesh_file", "read_mesh"]
