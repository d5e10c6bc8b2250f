"""Wavefront OBJ."""

import itertools
import re

import numpy as np

from cupcap.io.meshes.contents import Block, Contents, Shape, polygons
from cupcap.io.meshes.scanning import reals, shown, uncommented


def read(data: bytes) -> Contents:
    """The vertices, faces and polylines. Textures, normals and materials are passed over."""
    coordinates: list[bytes] = []
    faces: list[list[int]] = []
    segments: list[tuple[int, int]] = []
    for line in re.sub(rb"\\[ \t]*\r?\n(?=[ \t]*[-+.\d])", b" ", uncommented(data)).splitlines():
        keyword, *words = line.lower().split() or [b""]
        if keyword in (b"v", b"f", b"l") and len(words) < (2 if keyword == b"l" else 3):
            raise ValueError(f"the line {shown(line)} is cut short")
        if keyword == b"v":
            coordinates += words[:3]
        elif keyword == b"f":
            faces.append(_corners(words, len(coordinates) // 3))
        elif keyword == b"l":
            path = _corners(words, len(coordinates) // 3)
            segments += itertools.pairwise(path)
    corners = np.array([corner for face in faces for corner in face], dtype=np.int64)
    blocks = polygons(corners, np.array([len(face) for face in faces], dtype=np.int64))
    blocks.append(Block(Shape.SEGMENT, np.array(segments, np.int64).reshape(-1, 2)))
    return reals(coordinates).reshape(-1, 3), blocks


def _corners(words: list[bytes], count: int) -> list[int]:
    """Vertices are numbered from 1, or backwards from the last of the `count` seen so far."""
    try:
        numbers = [int(word.partition(b"/")[0]) for word in words]
    except ValueError:
        numbers = [0]
    if 0 in numbers or max(map(abs, numbers)) > 2**62:
        raise ValueError(f"it has {shown(b' '.join(words))} in place of vertex numbers from 1")
    return [count + n if n < 0 else n - 1 for n in numbers]
