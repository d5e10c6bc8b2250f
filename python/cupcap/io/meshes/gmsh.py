"""Gmsh's MSH format, versions 2, 4.0 and 4.1, as text or binary."""

import re
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from cupcap.io.meshes.contents import Block, Contents, Integers, Reals, Shape
from cupcap.io.meshes.gmsh_elements import element_type
from cupcap.io.meshes.scanning import BinaryNumbers, Numbers, TextNumbers, shown, uncommented, whole

_NEEDED = ("Nodes", "Elements", "Entities", "PartitionedEntities", "PhysicalNames")
_SECTION = re.compile(rb"\$(\w+)[ \t\r]*\n")

# Elements of one shape: their node tags, and their physical tags.
Elements = tuple[Shape, Integers, list[int]]
Physicals = dict[tuple[int, int], list[int]]


def read(data: bytes) -> Contents:
    """The nodes, in the order of their tags, and the elements with their physical groups."""
    file = _File(data)
    tags, points = _nodes_2(file) if file.version < 3 else _nodes_4(file)
    order = np.argsort(tags)
    tags = tags[order]
    if (repeated := tags[1:][tags[1:] == tags[:-1]]).size:
        raise ValueError(f"it lists node {repeated[0]} twice")
    names = _names(file.sections.get("PhysicalNames", b""))
    blocks = []
    for shape, nodes, physicals in _elements_2(file) if file.version < 3 else _elements_4(file):
        corners = nodes[:, : shape.corners]
        cells = np.searchsorted(tags, corners)
        if (absent := corners[cells == np.searchsorted(tags, corners, "right")]).size:
            raise ValueError(f"an element uses node {absent[0]}, which is not listed")
        # A negative tag only reverses the orientation.
        groups = tuple(names.get((shape.dim, abs(p))) or str(abs(p)) for p in physicals if p)
        blocks.append(Block(shape, cells, groups))
    return points[order], blocks


class _File:
    """The sections of a file, and the way they store numbers."""

    def __init__(self, data: bytes) -> None:
        self.sections: dict[str, bytes] = {}
        end = 0
        while start := _SECTION.search(data, end):
            name = start[1].decode()
            if (end := data.find(b"$End" + start[1], start.end())) < 0:
                raise ValueError(f"it is cut short: ${name} has no $End{name}")
            body = data[start.end() : end]
            if self.sections.setdefault(name, body) != body and name in _NEEDED:
                raise ValueError(f"it has two ${name} sections; open it in Gmsh and save it again")
            end += 1
        if "ParametricNodes" in self.sections:
            raise ValueError("it has $ParametricNodes; save it without them, or as MSH version 4.1")
        line, _, one = uncommented(self.section("MeshFormat")).lstrip().partition(b"\n")
        header = re.match(rb"([24](?:\.\d+)?)\s+([01])\s+([48])\b", line)
        if not header:
            raise ValueError(f"its format is {shown(line)}; save it as MSH version 2.2 or 4.1")
        self.version, self.binary = float(header[1]), header[2] == b"1"
        self.size = f"u{int(header[3])}"
        self.order = "<" if one.startswith(b"\1") else ">"

    def section(self, name: str) -> bytes:
        if name not in self.sections:
            raise ValueError(f"it has no ${name} section")
        return self.sections[name]

    def numbers(self, name: str, data: bytes | None = None) -> Numbers:
        data = self.section(name) if data is None else data
        if self.binary:
            return BinaryNumbers(data, f"${name}", self.order)
        return TextNumbers(data, f"${name}")

    def counted(self, name: str) -> tuple[int, Numbers]:
        """A section of version 2, whose first line is a count in text even in a binary file."""
        section = self.section(name) if self.binary else uncommented(self.section(name))
        line, _, rest = section.lstrip().partition(b"\n")
        return TextNumbers(line, f"${name}").count(), self.numbers(name, rest)


def _names(section: bytes) -> dict[tuple[int, int], str]:
    try:
        text = section.decode()
    except UnicodeDecodeError:
        text = section.decode("cp1252", errors="replace")
    rows = re.findall(r'^[ \t]*(\d)[ \t]+(\d{1,10})[ \t]+(?:"(.*)"|(\S+))', text, re.M)
    return {(int(dim), int(tag)): quoted or bare for dim, tag, quoted, bare in rows}


def _nodes_2(file: _File) -> tuple[Integers, Reals]:
    count, numbers = file.counted("Nodes")
    tags, points = numbers.table(count, [("i4", 1), ("f8", 3)])
    numbers.finish()
    return whole(tags[:, 0]), points


def _elements_2(file: _File) -> Iterator[Elements]:
    count, numbers = file.counted("Elements")
    values = whole(numbers.take(numbers.size // 4 if file.binary else numbers.size, "i4"))
    # Elements differ in length, so find where the nodes of each start, then gather them at once.
    words, at, run, code, tags = values.data, 0, 0, 0, 0
    starts = defaultdict(list)
    for _ in range(count):
        if at + 3 > len(words):
            raise ValueError("$Elements is cut short: it holds less than its header promises")
        if not file.binary:
            code, tags, at = words[at + 1], words[at + 2], at + 2
        elif run == 0:
            code, run, tags, at = words[at], words[at + 1], words[at + 2], at + 3
        first, run = at + 1 + tags, run - 1
        end = first + element_type(code)[1]
        if tags < 0 or end > len(words):
            raise ValueError("$Elements is cut short or has a wrong number of tags")
        starts[code, words[at + 1] if tags else 0].append(first)
        at = end
    if at < len(words):
        raise ValueError("$Elements holds more than its header promises")
    for (code, physical), firsts in starts.items():
        shape, nodes = element_type(code)
        yield shape, values[np.add.outer(firsts, np.arange(nodes))], [physical]


def _nodes_4(file: _File) -> tuple[Integers, Reals]:
    numbers, old = file.numbers("Nodes"), file.version < 4.1
    tags, points = [np.empty(0, np.int64)], [np.empty((0, 3))]
    for _ in range(numbers.integers(2 if old else 4, file.size)[0]):
        first, second, parametric = numbers.integers(3)
        count, dim = numbers.count(file.size), second if old else first
        if not 0 <= dim <= 3:
            raise ValueError(f"$Nodes has an entity of dimension {dim}")
        coordinates = ("f8", 3 + dim if parametric else 3)
        if old:
            tag, xyz = numbers.table(count, [("i4", 1), coordinates])
        else:
            tag, xyz = numbers.take(count, file.size), numbers.table(count, [coordinates])[0]
        tags.append(whole(tag.ravel()))
        points.append(xyz[:, :3])
    numbers.finish()
    return np.concatenate(tags), np.concatenate(points)


def _elements_4(file: _File) -> Iterator[Elements]:
    numbers, old = file.numbers("Elements"), file.version < 4.1
    physicals = _entities(file, "Entities") | _entities(file, "PartitionedEntities")
    for _ in range(numbers.integers(2 if old else 4, file.size)[0]):
        first, second, code = numbers.integers(3)
        shape, nodes = element_type(code)
        (rows,) = numbers.table(numbers.count(file.size), [("i4" if old else file.size, 1 + nodes)])
        yield shape, whole(rows[:, 1:]), physicals.get((shape.dim, first if old else second), [])
    numbers.finish()


def _entities(file: _File, section: str) -> Physicals:
    """The physical tags of each entity, by its dimension and tag."""
    if section not in file.sections:
        return {}
    numbers, physicals = file.numbers(section), {}
    if partitioned := section != "Entities":
        numbers.count(file.size)
        numbers.take(2 * numbers.count(file.size), "i4")
    for dim, count in enumerate(numbers.integers(4, file.size)):
        for _ in range(count):
            tag, parent_dim = numbers.integers(1)[0], dim
            if partitioned:
                parent_dim = numbers.integers(2)[0]
                numbers.take(numbers.count(file.size), "i4")
            numbers.take(6 if dim or file.version < 4.1 else 3, "f8")
            tags = numbers.integers(numbers.count(file.size))
            # An interface between partitions carries the tags of the entity that it cuts.
            physicals[dim, tag] = tags if parent_dim == dim else []
            if dim:
                numbers.take(numbers.count(file.size), "i4")
    return physicals
