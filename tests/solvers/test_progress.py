import contextlib
import os
import re
import subprocess
import sys
import types

import numpy as np
import pytest

import cupcap as cc
from cupcap.solvers import progress
from cupcap.solvers.static import linear

phi, s, c = cc.Field("phi"), cc.Field("s"), cc.Field("c", 1)
HEAT = -cc.theories.network(phi)


def conduct(n=8, **options):
    M = cc.Grid((n, n))
    medium = cc.Cochain(M, 1, np.random.default_rng(0).uniform(1, 10, M.count(1)))
    given = {s: cc.random(M, 0, rng=1), c: medium}
    return cc.solve(cc.theories.network(phi, s, c), M, given=given, fixed={phi: 0}, **options)


def cool(**options):
    return cc.flow(HEAT, {phi: cc.random(cc.Grid((6, 6)), 0, rng=0)}, 0.5, **options)


@contextlib.contextmanager
def terminal(columns):
    """Standard error is a terminal inside. Afterwards the list holds what it showed."""
    termios = pytest.importorskip("termios")
    master, slave = os.openpty()
    termios.tcsetwinsize(slave, (24 if columns else 0, columns))
    shown = []
    with open(slave, "w", encoding="utf-8") as stream, contextlib.redirect_stderr(stream):
        yield shown
        print("END", file=stream, flush=True)
        text = b""
        while b"END" not in text:
            text += os.read(master, 65536)
    os.close(master)
    shown.append(text.decode().split("END")[0])


@pytest.fixture
def reached(monkeypatch):
    calls = []
    monkeypatch.setattr(progress.Progress, "reach", lambda _, *x: calls.append(x))
    return calls


@pytest.mark.parametrize("columns", [100, 0])
@pytest.mark.parametrize(("work", "title"), [(conduct, "solve"), (cool, "flow")])
def test_long_work_shows_in_a_terminal(monkeypatch, work, title, columns):
    monkeypatch.setattr(progress, "_PATIENCE_SECONDS", 0)
    with terminal(columns) as shown:
        work()
    assert re.search(rf"{title}: 100%.* left, step [1-9].* cell updates/s\]\s+$", shown[0])


@pytest.mark.parametrize(("patience", "wish"), [(np.inf, None), (0, False)])
def test_short_or_silenced_work_does_not(monkeypatch, patience, wish):
    monkeypatch.setattr(progress, "_PATIENCE_SECONDS", patience)
    with terminal(100) as shown:
        conduct(progress=wish), cool(progress=wish)
    assert shown == [""]


@pytest.mark.parametrize(
    ("wish", "environment", "appears"),
    [(None, {}, False), (True, {}, True), (True, {"TQDM_DISABLE": "1"}, False)],
)
def test_a_pipe_gets_a_bar_only_on_request(wish, environment, appears):
    script = (
        "from cupcap.solvers import progress; progress._PATIENCE_SECONDS = 0\n"
        f"with progress.Progress('work', 4, 10, {wish}) as bar: bar.reach(4)"
    )
    run = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, env=os.environ | environment
    )
    assert (run.returncode, run.stdout) == (0, b"")
    assert b"4/4 steps" in run.stderr if appears else not run.stderr


def test_a_notebook_counts_as_watched(monkeypatch, capsys):
    shell = types.SimpleNamespace(kernel=None)
    assert not progress._is_watched()
    monkeypatch.setitem(sys.modules, "IPython", types.SimpleNamespace(get_ipython=lambda: shell))
    assert progress._is_watched()


def test_the_rate_and_time_left_count_the_wait_before_the_bar(monkeypatch, capsys):
    monkeypatch.setattr(progress, "perf_counter", iter([0, 6000]).__next__)
    with progress.Progress("work", 40, 3_000_000, True) as bar:
        bar.reach(10)
    assert re.search(
        r"10/40 steps \[1:40:\d\d, 5:0\d:\d\d left, 5.00k cell", capsys.readouterr().err
    )


@pytest.mark.parametrize("method", ["transform", "multigrid", "minres"])
def test_the_iterations_of_a_linear_solve_move_the_bar(monkeypatch, reached, method):
    if method != "transform":
        monkeypatch.setattr(linear, "_SMALL", 0 if method == "multigrid" else np.inf)
        monkeypatch.setattr(linear, "_FACTORABLE", 0)
    assert conduct(100 if method == "transform" else 40).check().ok
    steps, shares = np.transpose(reached)
    assert (shares[0], shares[-1]) == (0, 1)
    assert min(np.diff(steps).min(), np.diff(shares).min()) >= 0
    assert np.diff(shares).max() < 0.25


def test_a_failed_solve_never_claims_the_end(reached):
    L = cc.theories.network(phi) + cc.Lagrangian(cc.sin(phi) + 2 * phi)
    with pytest.raises(cc.ConvergenceError):
        cc.solve(L, cc.Grid((3,), periodic=True))
    assert max(share for _, share in reached) < 1


@pytest.mark.parametrize("work", [conduct, cool])
def test_progress_is_a_flag(work):
    with pytest.raises(TypeError, match="progress must be True or False"):
        work(progress="yes")
