"""Groups, and the complex that a file's cells make."""

import numpy as np
import pytest

import cupcap as cc

NAMES = '$PhysicalNames\n1\n1 7 "côté bas"\n$EndPhysicalNames\n'
GMSH_2 = f"""$MeshFormat\n2.2 0 8\n$EndMeshFormat\n{NAMES}$Nodes\n5
40 0 1 0\n10 0 0 0\n20 1 0 0\n30 1 1 0\n2000000000 5 5 5\n$EndNodes\n$Elements\n4
1 1 2 7 1 10 20\n2 1 2 8 1 10 20\n3 3 2 7 1 10 20 30 40\n4 15 2 0 1 2000000000\n$EndElements\n"""
GMSH_4 = f"""$MeshFormat\n4.1 0 8\n$EndMeshFormat\n{NAMES}$Entities\n0 1 1 0
1 0 0 0 1 0 0 2 7 -8 0\n1 0 0 0 1 1 0 1 7 0\n$EndEntities\n$Nodes\n2 4 10 40
1 1 1 2\n10\n20\n0 0 0 0\n1 0 0 1\n2 1 0 2\n30\n40\n1 1 0\n0 1 0\n$EndNodes
$Elements\n2 2 1 2\n1 1 1 1\n1 10 20\n2 1 3 1\n2 10 20 30 40\n$EndElements\n"""


def medit(points, **sections):
    text = f"MeshVersionFormatted 2\nDimension {len(points[0])}\n"
    tables = {"Vertices": [[*p, 0] for p in points]}
    tables |= {name: [[*np.add(c, 1), 1] for c in cells] for name, cells in sections.items()}
    for name, rows in tables.items():
        text += f"{name}\n{len(rows)}\n" + "".join(" ".join(map(str, row)) + "\n" for row in rows)
    return text + "End\n"


def volumes(M):
    corners = M.points[M.faces(M.dim)][..., : M.dim]
    return abs(np.linalg.det(corners[:, 1:] - corners[:, :1])) / [1, 1, 2, 6][M.dim]


@pytest.mark.parametrize("text", [GMSH_2, GMSH_4, GMSH_2.encode("cp1252")])
def test_physical_groups(text, read):
    M = read("a.msh", text)
    assert isinstance(M, cc.CubicalComplex)
    assert [M.count(k) for k in range(3)] == [4, 4, 1]
    assert set(M.groups) == {"côté bas", "7", "8"}
    for name in ("côté bas", "8"):
        assert M.centers(1)[M.mask(name, 1)].tolist() == [[0.5, 0, 0]]
    assert M.mask("7", 2).all()


def test_a_reference_shared_by_two_dimensions(read):
    points = [[0, 0], [1, 0], [0, 1], [0.5, 0], [0.5, 0.5], [0, 0.5]]
    M = read("a.mesh", medit(points, TrianglesP2=[range(6)], Edges=[[0, 1]]))
    assert set(M.groups) == {"1", "curve 1", "surface 1"}
    assert M.mask("curve 1").tolist() == [True, True, False]


@pytest.mark.parametrize("seed", range(10))
def test_mixed_solids_are_cut_alike_on_shared_sides(seed, read):
    grid = cc.Grid((3, 1, 1))
    left, middle, right = grid.faces(3)
    sides = [side for side in grid.faces(2) if set(side) <= set(right)]
    cells = {
        "Hexahedra": [middle],
        "Prisms": [left[[0, 1, 2, 4, 5, 6]], left[[0, 2, 3, 4, 6, 7]]],
        "Pyramids": [[*side, 16] for side in sides],
        "Quadrilaterals": sides,
    }
    shuffle = np.random.default_rng(seed).permutation(17)
    points = np.vstack([grid.centers(0), [2.5, 0.5, 0.5]])[np.argsort(shuffle)]
    M = read("a.mesh", medit(points, **{name: shuffle[np.array(c)] for name, c in cells.items()}))
    assert volumes(M).sum() == pytest.approx(3)
    assert M.on_boundary(2).sum() == 2 * 14
    assert M.mask("surface 1", 2).sum() == 2 * 6
    assert cc.betti_numbers(M) == (1, 0, 0, 0)


@pytest.mark.parametrize("turn", range(9))
def test_a_polygon_that_is_not_convex(turn, read):
    outline = [[0, 0], [1, 0], [3, 0], [3, 2], [2, 2], [2, 1], [1, 1], [1, 2], [0, 2]]
    points = "".join(f"v {x} {y} 0\n" for x, y in np.roll(outline, turn, axis=0))
    areas = volumes(read("a.obj", points + "f 1 2 3 4 5 6 7 8 9\n"))
    assert areas.sum() == pytest.approx(5)
    assert areas.min() > 0.1


def test_a_twisted_strip_needs_subdividing(read):
    points = np.random.default_rng(0).random((6, 3))
    text = medit(points, Quadrilaterals=[[0, 1, 3, 2], [2, 3, 5, 4], [4, 5, 0, 1]])
    with pytest.raises(ValueError, match=r"read_mesh\(path, subdivide=True\)"):
        read("a.mesh", text)
    assert read("a.mesh", text, subdivide=True).count(2) == 12
