"""Files that Gmsh itself wrote, and its elements of every order."""

from pathlib import Path

import numpy as np
import pytest

import cupcap as cc

FILES = Path(__file__).with_name("gmsh")
HEAD = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"
NODES = "$Nodes\n3\n1 0 0 0\n2 1 0 0\n3 0 1 0\n$EndNodes\n"
ELEMENTS = "$Elements\n1\n1 1 0 1 2\n$EndElements\n"


@pytest.mark.parametrize("name", ["text-22", "text-40", "text-41", "binary-41"])
def test_a_partitioned_mesh_is_whole_and_its_cuts_are_in_no_group(name):
    M = cc.read_mesh(FILES / f"{name}.msh")
    assert [M.count(k) for k in range(3)] == [9, 16, 8]
    assert set(M.groups) == {"floor", "plate"}
    assert M.mask("plate", 2).all()
    np.testing.assert_array_equal(M.mask("floor", 1), M.centers(1)[:, 1] == 0)


@pytest.mark.parametrize(
    ("codes", "nodes", "corners"),
    [
        ([2, 9, 21, 23, 25, 42, 43, 44, 45, 46], lambda p: (p + 1) * (p + 2) // 2, 3),
        ([2, 9, 20, 22, 24, 52, 53, 54, 55, 56], lambda p: 3 * p, 3),
        ([3, 10, 36, 37, 38, 47, 48, 49, 50, 51], lambda p: (p + 1) ** 2, 4),
        ([3, 16, 39, 40, 41, 57, 58, 59, 60, 61], lambda p: 4 * p, 4),
        ([4, 11, 29, 30, 31, 71, 72, 73, 74, 75], lambda p: (p + 1) * (p + 2) * (p + 3) // 6, 4),
        ([4, 11, 137, 32, 33, 79, 80, 81, 82, 83], lambda p: 6 * p - 2, 4),
        ([5, 12, 92, 93, 94, 95, 96, 97, 98], lambda p: (p + 1) ** 3, 8),
        ([5, 17, 99, 100, 101, 102, 103, 104, 105], lambda p: 12 * p - 4, 8),
        ([6, 13, 90, 91, 106, 107, 108, 109, 110], lambda p: (p + 1) ** 2 * (p + 2) // 2, 6),
        ([6, 18, *range(111, 118)], lambda p: 9 * p - 3, 6),
        ([7, 14, *range(118, 125)], lambda p: (p + 1) * (p + 2) * (2 * p + 3) // 6, 5),
        ([7, 19, *range(125, 132)], lambda p: 8 * p - 3, 5),
    ],
)
def test_an_element_of_any_order_counts_by_its_corners(codes, nodes, corners, read):
    for order, code in enumerate(codes, 1):
        tags = range(1, nodes(order) + 1)
        points = "".join(f"{tag} {tag} {tag**2} {tag**3}\n" for tag in tags)
        text = f"{HEAD}$Nodes\n{len(tags)}\n{points}$EndNodes\n$Elements\n1\n1 {code} 0 "
        M = read("a.msh", text + " ".join(map(str, tags)) + "\n$EndElements\n")
        assert M.labels.tolist() == list(range(corners))


def test_a_section_may_come_again_only_as_it_was(read):
    assert read("a.msh", 2 * (HEAD + NODES + ELEMENTS)).count(1) == 1
    with pytest.raises(ValueError, match=r"two \$Elements sections"):
        read("a.msh", HEAD + NODES + ELEMENTS + ELEMENTS.replace("1 2", "2 3"))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [("Nodes", "ParametricNodes", "save it without them"), ("1 1 0", "1 34 0", "of type 34")],
)
def test_what_is_not_read_is_named(old, new, cause, read):
    with pytest.raises(ValueError, match=cause):
        read("a.msh", (HEAD + NODES + ELEMENTS).replace(old, new))
