"""The Object File Format, as text."""

import re

import numpy as np

from cupcap.io.meshes.contents import Contents, polygons
from cupcap.io.meshes.scanning import TextNumbers, natural, reals, shown, uncommented, whole


def read(data: bytes) -> Contents:
    """The vertices and faces. Colours and normals, which end a line, are passed over."""
    text = uncommented(data).lstrip()
    dim = 3
    if keyword := re.match(rb"(?i)(?:ST)?C?N??(4?)((?-i:n)?)OFF\s*", text):
        text = text[keyword.end() :]
        if keyword[1] or text.startswith(b"BINARY"):
            raise ValueError("it is binary or has homogeneous coordinates; save it as plain OFF")
        if keyword[2] and (size := re.match(rb"\d+", text)):
            dim, text = natural(size[0].decode(), "its dimension"), text[size.end() :]
    lines = [words for line in text.splitlines() if (words := line.split())]
    header = TextNumbers(b" ".join(lines[0] if lines else []), "the header")
    vertices, faces = header.count(), header.count()
    if len(lines) - 1 < vertices + faces:
        raise ValueError(f"it is cut short: its header promises {vertices} points, {faces} faces")
    point_lines, face_lines = lines[1 : 1 + vertices], lines[1 + vertices : 1 + vertices + faces]
    sizes = whole(reals([words[0] for words in face_lines]))
    needed = np.concatenate([np.full(vertices, dim), 1 + sizes]).tolist()
    for words, size in zip(point_lines + face_lines, needed, strict=True):
        if not 0 < size <= len(words):
            raise ValueError(f"the line {shown(b' '.join(words))} is cut short")
    # The third count is of edges, which a few writers list after the faces.
    if any(len(words) > 3 and words[0].isdigit() for words in lines[1 + vertices + faces :]):
        raise ValueError(f"it holds more than the {faces} faces that its header promises")
    points = reals([x for words in point_lines for x in words[:dim]]).reshape(vertices, dim)
    corners = [x for words, n in zip(face_lines, sizes, strict=True) for x in words[1 : 1 + n]]
    return points, polygons(whole(reals(corners)), sizes)
