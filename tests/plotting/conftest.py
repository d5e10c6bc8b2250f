import pytest

matplotlib = pytest.importorskip("matplotlib")
matplotlib.use("agg")


@pytest.fixture(autouse=True)
def _rendered_and_closed():
    """Many faults show only when a figure is drawn."""
    from matplotlib import pyplot

    pyplot.close("all")
    yield
    try:
        for number in pyplot.get_fignums():
            pyplot.figure(number).canvas.draw()
    finally:
        pyplot.close("all")
