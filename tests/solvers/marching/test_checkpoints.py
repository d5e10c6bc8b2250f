import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cupcap as cc
from cupcap import cap, sharp
from cupcap import coboundary as d
from cupcap import electrodynamics as ed
from cupcap.cli import main

phi, A, j, w = cc.Field("phi"), cc.Field("A", 1), cc.Field("j", 1), cc.Field("w", 2)
SPACE = cc.Grid((7, 6), spacing=(1, 0.8), periodic=(True, False))
VERSION_1 = Path(__file__).parents[2] / "data" / "run-1.h5"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.h5"


def assert_goes_on_alike(run, fields, path, **options):
    run.advance(5)
    run.save(path)
    loaded = cc.Evolution.load(path, **options)
    assert repr(loaded) == repr(run)
    for x in (run, loaded):
        x.advance(6)
    for field in fields:
        assert_array_equal(loaded[field].values, run[field].values, strict=True)
    assert loaded.check() == run.check()
    return loaded


@pytest.mark.parametrize("boundary", ["fixed", "free"])
def test_any_theory_goes_on_bit_for_bit(case, boundary, path):
    run = cc.Evolution(case.L, SPACE, None, initial=case.start(SPACE), boundary=boundary)
    assert_goes_on_alike(run, case.fields, path)


def test_an_implicit_run_with_time_like_values(path):
    L = cc.Lagrangian(-0.5 * cap(sharp(d(A)), d(A)) + 0.2 * cap(sharp(A), A))
    run = cc.Evolution(L, SPACE, 0.2, initial={A: cc.random(SPACE, 1, rng=0)})
    assert assert_goes_on_alike(run, [A], path).implicit


@pytest.mark.parametrize("marches", [False, True])
def test_links_in_single_precision(marches, path):
    U, h = cc.GaugeField("U/ü", cc.SU(2)), cc.Field("h", 0, (1, 2), np.complex64)
    links, matter = {U: cc.SU(2).random(SPACE, rng=0, width=0.3)}, {h: {(): np.eye(1, 2)}}
    L = cc.theories.higgs(h, U) if marches else cc.theories.klein_gordon(h, 1, U)
    fields = {"initial": matter | links} if marches else {"initial": matter, "given": links}
    assert_goes_on_alike(cc.Evolution(L, SPACE, 0.1, **fields), fields["initial"], path)


def antenna(moment=np.sin):
    space = cc.Grid((16, 15))
    given = {
        j: ed.dipole(space, (8, 7.5), (0, 1), moment),
        w: ed.medium(space, permittivity=lambda x, y: 1 + (x > 9)),
    }
    L, initial = cc.theories.maxwell(A, j, w), {A: cc.zeros(space, 1)}
    return cc.Evolution(L, space, 0.5, initial=initial, given=given, boundary=cc.Absorber(2)), given


def test_sources_media_absorber_and_probes(path):
    run, given = antenna()
    run.advance(2)
    probes = [ed.Probe(run, "E", (9, 8), potential=A), ed.Probe(run, A, [(7, 7), (8, 8.5)])]
    box = ed.Box(run, (6, 6), (10, 9))
    *series, again = assert_goes_on_alike(run, [A], path, given=given).probes
    for theirs, ours in zip(series, probes, strict=True):
        assert ours.values.any()
        assert_array_equal(theirs.values, ours.values)
        assert_array_equal(theirs.times, ours.times)
    assert (again.inflow, again.work, again.change) == (box.inflow, box.work, box.change)


def test_a_source_must_be_passed_again_as_it_was(path):
    run, given = antenna()
    run.advance(6, checkpoint=path)
    with pytest.raises(ValueError, match=r"j holds a Python function.*given=\{j: "):
        cc.Evolution.load(path)
    for wrong in ({j: antenna(np.cos)[1][j]}, {**given, w: ed.medium(run.space)}):
        with pytest.raises(ValueError, match="not what the saved run had"):
            cc.Evolution.load(path, given=wrong)
    switched_off = antenna(lambda t: np.sin(min(t, 4)))[1][j]
    assert cc.Evolution.load(path, given={j: switched_off}).steps == 6


def forced(strength):
    s, pattern = cc.Field("s"), cc.random(SPACE, 0, rng=1)
    L, given = (
        cc.theories.free(phi) + cc.Lagrangian(cap(s, phi)),
        {s: lambda t: strength(t) * pattern},
    )
    return cc.Evolution(L, SPACE, 0.5, initial={phi: np.hypot}, given=given), given


def test_a_function_of_time(path):
    run, given = forced(np.cos)
    assert_goes_on_alike(run, [phi], path, given=given)
    with pytest.warns(UserWarning, match=r"given\[s\] does not give the values"):
        cc.Evolution.load(path, given=forced(np.sin)[1])


def test_a_function_that_ends_with_the_run_does_not_stop_a_save(path, capsys):
    run, given = forced(lambda t: dict.fromkeys(np.arange(-1, 3.5, 0.5), 1.0)[t])
    run.advance(6, checkpoint=path)
    assert_array_equal(cc.Evolution.load(path, given=given)[phi].values, run[phi].values)


@pytest.mark.parametrize("make", [antenna, lambda: forced(np.cos)])
@pytest.mark.parametrize("steps", [0, 7])
def test_the_command_prints_the_report_without_the_functions(make, steps, path, capsys):
    run = make()[0]
    run.advance(steps, checkpoint=path)
    assert main(["check", str(path)]) == 0
    assert capsys.readouterr().out == f"{run}\n{run.check()}\n"


def wave():
    return cc.Evolution(cc.theories.free(phi), SPACE, 0.5, initial={phi: np.hypot})


def test_the_command_fails_with_a_law(path, capsys):
    run = wave()
    run.advance(3, checkpoint=path)
    with h5py.File(path, "r+") as file:
        assert_array_equal(file["current/0/block"], run[phi].block(()))
        assert json.loads(bytes(file["run"][:]))["time"] == 1.5
        file["current/0/block"][3, 3] += 0.1
    assert main(["check", str(path)]) == 1
    assert "FAILED: energy drift" in capsys.readouterr().out


def test_periodic_checkpoints(path, monkeypatch):
    run, saved = wave(), []
    run.advance(3)
    monkeypatch.setattr(run, "save", lambda _: saved.append(run.steps))
    run.advance(14, checkpoint=path, every=5)
    run.advance(3, checkpoint=path, every=5)
    assert saved == [5, 10, 15, 17, 20]


def test_bad_options_are_refused_before_any_step(path):
    run = wave()
    with pytest.raises(ValueError, match="every needs checkpoint"):
        run.advance(5, every=2)
    with pytest.raises(ValueError, match="every must be 1 or more"):
        run.advance(5, checkpoint=path, every=0)
    with pytest.raises(FileNotFoundError, match="nowhere"):
        run.advance(5, checkpoint=path.parent / "nowhere" / "run.h5")
    assert run.steps == 0
    assert not list(path.parent.iterdir())


def test_a_blow_up_leaves_the_last_checkpoint(path):
    L = cc.theories.free(phi) + cc.Lagrangian(sharp(phi**4))
    run = cc.Evolution(L, SPACE, 0.1, initial={phi: {(): 1.0}})
    with pytest.raises(cc.BlowUpError) as error:
        run.advance(1000, checkpoint=path, every=4)
    assert cc.Evolution.load(path).steps == (error.value.step - 1) // 4 * 4


SAVER = """
import os, resource, signal, sys
import cupcap as cc
from cupcap.stencil.layout import Layout

path, fault = sys.argv[1:]
run = cc.Evolution.load(path)
run.advance(4)
if fault == "full":
    resource.setrlimit(resource.RLIMIT_FSIZE, (os.path.getsize(path) // 2,) * 2)
elif fault == "killed":
    Layout._copy_out = lambda *_: os.kill(os.getpid(), signal.SIGKILL)
run.save(path)
"""


@pytest.mark.parametrize(
    ("fault", "status", "steps"), [("killed", -signal.SIGKILL, 3), ("full", 1, 3), ("none", 0, 7)]
)
def test_a_save_in_another_process_is_whole_or_nothing(fault, status, steps, path, theory):
    case = theory("doublet")
    run = cc.Evolution(case.L, SPACE, 0.3, initial=case.start(SPACE))
    run.advance(3, checkpoint=path)
    done = subprocess.run([sys.executable, "-c", SAVER, path, fault], capture_output=True)
    assert done.returncode == status
    assert (b"File too large" in done.stderr) == (fault == "full")
    assert fault == "killed" or os.listdir(path.parent) == [path.name]
    run.advance(steps - 3)
    (field,) = case.fields
    assert_array_equal(cc.Evolution.load(path)[field].values, run[field].values)


def test_a_flipped_bit_is_found_or_harmless(path):
    run = wave()
    run.save(path)
    good, refused = path.read_bytes(), 0
    for at in np.random.default_rng(0).integers(len(good), size=60):
        path.write_bytes(good[:at] + bytes([good[at] ^ 4]) + good[at + 1 :])
        try:
            assert cc.Evolution.load(path).check() == run.check()
        except ValueError:
            refused += 1
    assert refused > 20


def test_a_file_of_version_1_goes_on():
    """It holds `antenna` after 9 steps, with a probe and a box from the start."""
    run, given = antenna()
    probe, box = ed.Probe(run, "B", (9, 8)), ed.Box(run, (6, 6), (10, 9))
    run.advance(20)
    loaded = cc.Evolution.load(VERSION_1, given={j: given[j]})
    loaded.advance(11)
    assert_allclose(loaded[A].values, run[A].values, atol=1e-13)
    assert_allclose(loaded.probes[0].values, probe.values, atol=1e-13)
    assert loaded.probes[1].inflow == pytest.approx(box.inflow, abs=1e-13)
    assert loaded.check().absorbed == pytest.approx(run.check().absorbed, abs=1e-13)
    assert loaded.check().ok
