import subprocess
import sys

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose

import cupcap as cc

PLANE = cc.Grid((4, 3), spacing=(0.5, 2))
BOX = cc.Grid((4, 3, 6), spacing=(0.5, 2, 1))


def pixels(ax):
    """The coordinates of the pixels' centres, and their values."""
    (image,) = ax.images
    values, (left, right, bottom, top) = image.get_array(), image.get_extent()
    assert image.origin == "lower"
    y, x = (np.indices(values.shape) + 0.5) / np.reshape(values.shape, (2, 1, 1))
    return left + x * (right - left), bottom + y * (top - bottom), values


def bar(ax):
    return ax.figure.axes[-1]


@pytest.mark.parametrize("periodic", [False, True])
@pytest.mark.parametrize("k", [0, 2])
def test_a_pixel_lies_on_its_face(k, periodic):
    M = cc.Grid(PLANE.shape, spacing=PLANE.spacing, periodic=periodic)
    ax = cc.plot(cc.sample(M, k, lambda x, y: x - 3 * y + 5), label="u")
    x, y, values = pixels(ax)
    assert_allclose(values, x - 3 * y + 5, atol=1e-12)
    assert (ax.get_xlabel(), ax.get_ylabel(), bar(ax).get_ylabel()) == ("x", "y", "u")
    assert ax.images[0].get_clim() == (-abs(values).max(), abs(values).max())
    assert ax.images[0].cmap.name == "RdBu_r"


def test_edges_point_the_way_in_which_they_are_positive():
    ax = cc.plot(cc.sample(PLANE, 1, lambda x, y: (-3 + 0 * x, 1 + x)))
    lines, heads = ax.collections
    assert_allclose(np.mean(lines.get_segments(), axis=1), PLANE.centers(1))
    assert_allclose(heads.get_offsets(), PLANE.centers(1))
    assert_allclose(np.c_[heads.U, heads.V], [(-1, 0)] * 16 + [(0, 1)] * 15)
    assert_allclose(lines.get_array(), np.r_[[1.5] * 16, 2 + 2 * PLANE.centers(1)[16:, 0]])
    assert len(cc.plot(cc.random(PLANE, 1, rng=0), oriented=False).collections) == 1


def test_many_edges_make_a_vector_field():
    M = cc.Grid((60, 40), spacing=(0.1, 0.2))
    ax = cc.plot(cc.sample(M, 1, lambda x, y: (-y, x)))
    x, y, values = pixels(ax)
    assert_allclose(values, np.hypot(x, y))
    (arrows,) = ax.collections
    assert_allclose(arrows.U + 1j * arrows.V, 1j * np.exp(1j * np.angle(arrows.XY @ [1, 1j])))


def test_lines():
    M = cc.Grid((3,), spacing=2)
    (curve,) = cc.plot(cc.Cochain(M, 0, [5, 6, 8, 7])).lines
    assert curve.get_xydata().tolist() == [[0, 5], [2, 6], [4, 8], [6, 7]]
    (steps,) = cc.plot(cc.Cochain(M, 1, [5, -6, 8])).lines
    assert steps.get_xydata().tolist() == [[0, 5], [2, 5], [2, -6], [4, -6], [4, 8], [6, 8]]


@pytest.mark.parametrize(
    ("k", "options", "title", "expected"),
    [
        (0, {}, "z = 3", lambda x, y: x + 10 * y + 300),
        (0, {"at": {"x": 1.4}}, "x = 1.5", lambda y, z: 1.5 + 10 * y + 100 * z),
        (1, {"at": {2: 6}, "block": "z"}, "z = 5.5,  z edges", lambda x, y: x + 10 * y + 550),
        (2, {"at": {"y": 2}}, "y = 2,  xz faces", lambda x, z: x + 20 + 100 * z),
        (3, {"at": {"y": 2.1}}, "y = 3", lambda x, z: x + 30 + 100 * z),
    ],
)
def test_slices(k, options, title, expected):
    ax = cc.plot(cc.Cochain(BOX, k, BOX.centers(k) @ [1, 10, 100]), **options)
    x, y, values = pixels(ax)
    assert_allclose(values, expected(x, y), atol=1e-12)
    assert ax.get_title() == title


def test_time_runs_upwards():
    M = cc.Grid((5, 3, 4), spacing=(0.1, 1, 1), signature="minkowski")
    a = cc.sample(M, 0, lambda t, x, y: t + 10 * x + 100 * y)
    assert cc.plot(a).get_title() == "t = 0.5"
    ax = cc.plot(a, at={"y": 1})
    x, t, values = pixels(ax)
    assert_allclose(values, t + 10 * x + 100)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("x", "t")


@pytest.mark.parametrize(
    ("options", "label", "expected"),
    [
        ({}, "‖a‖", 13),
        ({"entry": (0, 1)}, "|a[0, 1]|", 5),
        ({"entry": (0, 1), "part": "imag"}, "Im a[0, 1]", -4),
        ({"entry": (0, 0), "part": "phase"}, "arg a[0, 0]", np.pi / 2),
    ],
)
def test_complex_matrices(options, label, expected):
    ax = cc.plot(cc.Cochain(PLANE, 2, [[[12j, 3 - 4j]]] * 12), label="a", **options)
    low, high = ax.images[0].get_clim()
    assert_allclose(pixels(ax)[2], expected)
    assert low < expected < high
    assert bar(ax).get_ylabel() == label


@pytest.mark.parametrize("k", [0, 1, 2])
@pytest.mark.parametrize("fault", [np.nan, np.inf])
def test_what_is_not_finite_is_grey_and_leaves_the_scale_alone(k, fault):
    a = cc.Cochain(PLANE, k, np.arange(PLANE.count(k), dtype=float))
    a.values[1] = fault
    ax = cc.plot(a)
    artist = (ax.images or ax.collections)[0]
    assert np.ma.masked_invalid(artist.get_array()).mask.sum() == 1
    assert artist.get_clim() == (0, PLANE.count(k) - 1)
    assert artist.cmap.get_bad().tolist() == [0.5, 0.5, 0.5, 1]
    a.values[:] = fault
    assert cc.plot(a).get_title() == "grey: not finite"


def test_a_huge_grid_shows_means_in_their_places():
    ax = cc.plot(cc.sample(cc.Grid((6000, 2)), 2, lambda x, y: x + y))
    x, y, values = pixels(ax)
    assert (values.shape, ax.get_title()) == ((2, 1500), "means of 4 × 1")
    assert_allclose(values, x + y)


@pytest.mark.parametrize("M", [PLANE, cc.Grid((3,))])
def test_a_name_stays_text(M):
    field = cc.Field(r"$\nonsense{$")
    ax = cc.plot({field: cc.zeros(M, 0)})
    label = bar(ax).yaxis.label
    assert (label.get_text(), label.get_parse_math()) == (r"$\nonsense{$", False)


def test_given_axes_and_scale():
    figure, (left, right) = plt.subplots(1, 2)
    a = cc.random(PLANE, 0, rng=0)
    assert cc.plot(a, ax=right, limits=(0, 2), cmap="gray", colorbar=False) is right
    assert (len(figure.axes), len(left.images), plt.get_fignums()) == (2, 0, [figure.number])
    assert (right.images[0].get_clim(), right.images[0].cmap.name) == ((0, 2), "gray")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"at": {"w": 1}}, "no axis 'w'"),
        ({"at": {"x": 9}}, "reaches from 0 to 2"),
        ({"at": {"x": 0, "y": 0, "z": 0}}, "leave an axis"),
        ({"at": 3}, "at must map"),
        ({"block": "xy"}, "must name 1 different"),
        ({"part": "re"}, "part must be one of"),
        ({"entry": (0, 0)}, "no entry"),
        ({"limits": (1, 1)}, "must be finite and increase"),
        ({"cmap": "none such"}, "none such"),
        ({"colour": 1}, "no option 'colour'"),
        ({"ax": 1}, "ax must be"),
    ],
)
def test_bad_options_leave_no_figure(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        cc.plot(cc.zeros(BOX, 1), **options)
    assert not plt.get_fignums()


@pytest.mark.parametrize("x", [np.zeros(3), [], "text", None, PLANE])
def test_what_cannot_be_drawn(x):
    with pytest.raises(TypeError, match="plot takes a cochain"):
        cc.plot(x)


def test_without_matplotlib_the_error_names_the_extra():
    script = "import sys; sys.modules['matplotlib'] = None; from cupcap import *; plot(0)"
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "ImportError: pictures need matplotlib, which the plot extra" in run.stderr


def test_a_section_that_misses_the_field_says_where_it_is():
    a = cc.sample(cc.Grid((3, 3, 3)), 1, (1e-16, 0, 1))
    for block, is_missed in [(None, True), ("z", False)]:
        ax = cc.plot(a, at={"z": 1}, block=block)
        titles = "".join(ax.get_title(side) for side in ("left", "center", "right"))
        assert ("block='z'" in titles) == is_missed
