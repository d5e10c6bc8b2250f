import numpy as np
import pytest
from matplotlib.animation import PillowWriter
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

import cupcap as cc

phi, M = cc.Field("phi"), cc.Grid((6, 4), periodic=True)


def start():
    initial, velocity = {phi: cc.zeros(M, 0)}, {phi: cc.random(M, 0, rng=0)}
    return cc.Evolution(cc.theories.free(phi), M, 0.25, initial=initial, velocity=velocity)


def levels(steps):
    run, result = start(), []
    for step in steps:
        run.advance(step - run.steps)
        result.append(run[phi])
    return result


class Viewer(PillowWriter):
    """Notes what each frame of a GIF holds."""

    def __init__(self, film, path):
        super().__init__()
        self.seen = []
        film.save(path, writer=self, dpi=30)

    def grab_frame(self, **options):
        (image,) = self.fig.axes[0].images
        self.seen.append((image.get_array().T.ravel(), image.get_clim(), image.axes.get_title()))
        super().grab_frame(**options)


@pytest.mark.parametrize(
    ("source", "steps", "title"),
    [
        (start, [0, 2, 4], "t = 1"),
        (lambda: start().record(9), [1, 3], "t = 1"),
        (lambda: iter(levels(range(9))), [0, 2, 4], "frame 4"),
    ],
    ids=["run", "recording", "sequence"],
)
def test_frames_hold_the_levels_on_one_scale(tmp_path, source, steps, title):
    film = cc.animate(source(), frames=3, every=2)
    values, limits, titles = zip(*Viewer(film, tmp_path / "a.gif").seen, strict=True)
    expected = [x.values for x in levels(steps)]
    assert_array_equal(values[-len(steps) :], expected)
    assert set(limits) == {(-np.abs(expected).max(), np.abs(expected).max())}
    assert titles[-1] == title
    with Image.open(tmp_path / "a.gif") as gif:
        assert gif.n_frames == 3


def test_a_run_advances_once_however_often_it_plays():
    run = start()
    film = cc.animate(run, frames=2, every=3, field=lambda x: cc.coboundary(x[phi]))
    assert film._repr_html_().count("data:image/png") == 2
    assert run.steps == 3
    assert cc.plot(run).get_title() == "t = 0.75"


@pytest.mark.parametrize(
    "options", [{"every": 0}, {"frames": 0}, {"fps": 0}, {"limits": 1}, {"ax": 1}, {"part": "x"}]
)
def test_a_refused_film_leaves_the_run_alone(options):
    run = start()
    with pytest.raises((TypeError, ValueError), match=next(iter(options))):
        cc.animate(run, **options)
    assert run.steps == 0


@pytest.mark.parametrize(
    ("x", "message"),
    [([], "empty"), (cc.zeros(M, 0), "no time"), ([cc.zeros(M, 0), cc.zeros(M, 2)], "frame 1")],
)
def test_what_makes_no_film(x, message):
    with pytest.raises(ValueError, match=message):
        cc.animate(x)


def test_a_history_has_the_worst_residual_of_each_law():
    def report(time, a, b):
        laws = [cc.Law("_$^$", "", a, True), cc.Law("_$^$", "", b, True)]
        return cc.Report((*laws, cc.Law("energy", "", 0.1, False)), time=time)

    ax = cc.plot([report(1, 0, 0), report(3, 1e-15, 1e-12), report(4, 0, np.nan)])
    assert ax.lines[0].get_xydata().tolist() == [[1, 0], [3, 1e-12], [4, 1]]
    labels = [text.get_text() for text in ax.get_legend().get_texts()]
    assert labels == ["_$^$", "energy (approximate)", "tolerance"]
    assert ax.get_ylim()[0] < 0 < 0.1 < ax.get_ylim()[1]


def test_a_history_of_totals():
    run, reports, expected = start(), [], []
    for _ in range(3):
        run.advance(2)
        reports.append(run.check())
        expected.append((run.time, run.energy()))
    assert_allclose(cc.plot(reports, total="energy").lines[0].get_xydata(), expected)
    with pytest.raises(ValueError, match="no total 'heat'; they have energy"):
        cc.plot(reports, total="heat")
