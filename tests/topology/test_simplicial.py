import itertools
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cupcap as cc

FAN = [[10, 20, 30], [20, 10, 40], [50, 20, 10], [50, 70], [90]]


def literal_faces(cells, k):
    return sorted({f for cell in cells for f in itertools.combinations(sorted(cell), k + 1)})


@pytest.mark.parametrize(("seed", "labels", "size"), [(0, 9, 4), (1, 12, 7), (2, 10**15, 3)])
def test_faces_and_incidence_are_those_of_the_definition(seed, labels, size):
    rng = np.random.default_rng(seed)
    cells = [rng.choice(labels, n, replace=False).tolist() for n in rng.integers(1, size + 1, 30)]
    M = cc.SimplicialComplex(cells)
    assert M.dim == size - 1
    for k in range(size):
        assert list(map(tuple, M.labels[M.faces(k)])) == literal_faces(cells, k)
        number = {face: i for i, face in enumerate(literal_faces(cells, k))}
        matrix = np.zeros((M.count(k + 1), M.count(k)))
        for row, face in enumerate(literal_faces(cells, k + 1)):
            for i in range(k + 2):
                matrix[row, number[face[:i] + face[i + 1 :]]] = (-1) ** i
        assert_array_equal(cc.coboundary_matrix(M, k).toarray(), matrix)


def test_faces_that_differ_only_past_a_machine_word_are_kept_apart():
    head = list(range(7))
    cells = [[*head, 9], [*head, 7], [*head, 8], [*head, 7]]
    M = cc.SimplicialComplex([cells, np.arange(5000)[:, None]])
    assert M.faces(7)[:, -1].tolist() == [7, 8, 9]


def test_the_same_cells_in_any_form_give_the_same_complex():
    cells = np.array([[0, 1, 2], [1, 2, 3], [2, 3, 4]])
    M, before = cc.SimplicialComplex(cells), cells.copy()
    packed = np.zeros(3, [("tag", "u1"), ("cell", "i8", 3)])
    packed["cell"] = cells
    for form in (
        cells[::-1, ::-1],
        np.asfortranarray(cells),
        cells.astype(">i4"),
        cells.astype(np.uint8),
        cells.astype(float),
        packed["cell"],
        np.tile(cells, (2, 1)),
        map(frozenset, cells.tolist()),
        [range(3), cells[1], [[3, 4]], cells[2:], (1,)],
    ):
        twin = cc.SimplicialComplex(form)
        assert twin == M
        assert hash(twin) == hash(M)
    assert_array_equal(cells, before)
    assert cc.SimplicialComplex(cells + 1) != M
    assert cc.SimplicialComplex(cells, np.eye(5)) != M


def test_points_are_indexed_by_label_and_copied():
    points = np.array([[np.nan, 0], [0, 0], [9, 9], [3, 0], [0, 3]])
    M = cc.SimplicialComplex([[4, 1, 3]], points)
    points[:] = 0
    assert M.labels.tolist() == [1, 3, 4]
    assert M.points.tolist() == [[0, 0], [3, 0], [0, 3]]
    assert_allclose(M.centers(2), [[1, 1]])
    assert repr(M) == "<SimplicialComplex with (3, 3, 1) faces by degree, in 2-D>"
    with pytest.raises(ValueError, match="read-only"):
        M.points[0] = 1


def test_the_boundary_of_a_complex_that_is_no_manifold():
    M = cc.SimplicialComplex(FAN)
    assert M.labels[M.faces(1)[~M.on_boundary(1)]].tolist() == [[10, 20], [50, 70]]
    assert M.labels[~M.on_boundary(0)].tolist() == [90]
    assert not M.on_boundary(2).any()


@pytest.mark.parametrize("k", [-1, 3, 10**30])
def test_there_are_no_faces_outside_the_dimension(k):
    M = cc.SimplicialComplex(FAN, np.ones((91, 2)), groups={"all": FAN})
    sizes = map(len, (M.faces(k), M.centers(k), M.on_boundary(k), M.mask("all", k)))
    assert {M.count(k), *sizes} == {0}


def test_a_group_marks_the_faces_of_its_cells():
    groups = {"rim": [[30, 20], [90]], "loose": [[10, 30, 40, 15]], "none": []}
    M = cc.SimplicialComplex(FAN, groups=groups)
    assert M.groups == ("rim", "loose", "none")
    assert M.labels[M.mask("rim")].tolist() == [20, 30, 90]
    assert M.labels[M.faces(1)[M.mask("loose", 1)]].tolist() == [[10, 30], [10, 40]]
    assert not M.mask("loose", 2).any()
    assert not M.mask("none").any()
    with pytest.raises(KeyError, match="'rim', 'loose', 'none'"):
        M.mask("top")


def test_a_pickled_cochain_combines_with_the_original():
    M = cc.SimplicialComplex(FAN, np.arange(273).reshape(91, 3), groups={"rim": [[30, 20]]})
    a = cc.random(M, 1, rng=0)
    twin = pickle.loads(pickle.dumps(a))
    assert not (cc.coboundary(twin) - cc.coboundary(a)).values.any()
    assert_array_equal(twin.complex.mask("rim", 1), M.mask("rim", 1))


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"cells": []}, ValueError, "at least one cell"),
        ({"cells": [[0, 1], []]}, ValueError, r"one entry is \[\]"),
        ({"cells": [0, 1, 2]}, TypeError, "one entry is 0"),
        ({"cells": "mesh.msh"}, TypeError, "must list cells"),
        ({"cells": [["a", "b"]]}, TypeError, "whole numbers"),
        ({"cells": [[0, [1, 2]]]}, ValueError, "whole numbers"),
        ({"cells": [[0, 1.5]]}, ValueError, r"\[0.0, 1.5\]"),
        ({"cells": [[0, np.nan]]}, ValueError, "nan"),
        ({"cells": [[0, 1, -1]]}, ValueError, r"\[0, 1, -1\]"),
        ({"cells": [[0, 1, 2], [4, 7, 4]]}, ValueError, r"\[4, 7, 4\], which repeats"),
        ({"cells": [range(50)]}, MemoryError, "50 vertices"),
        ({"cells": [range(500)]}, ValueError, "one row for each cell"),
        ({"points": [[0], [1]]}, ValueError, "label 2; for labels that count from 1"),
        ({"points": [[0], [1], [np.inf]]}, ValueError, "row 2"),
        ({"points": [[0], [1], [2, 3]]}, ValueError, "one length"),
        ({"points": [0, 1, 2j]}, TypeError, "real coordinates"),
        ({"groups": [[1]]}, TypeError, "map names"),
        ({"groups": {"ends": [1, 2]}}, TypeError, "the group 'ends'"),
    ],
)
def test_bad_arguments_are_refused(arguments, error, message):
    with pytest.raises(error, match=message):
        cc.SimplicialComplex(**{"cells": [[1, 2]]} | arguments)
