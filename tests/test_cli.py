import os
import subprocess
import sys

import pytest

import cupcap as cc
from cupcap import cli

SMALL = ["demo", "--cells", "12", "--steps", "20"]


def test_the_demo_runs_from_any_folder_on_any_terminal(tmp_path):
    command, environment = (
        [sys.executable, "-m", "cupcap", *SMALL],
        os.environ | {"PYTHONIOENCODING": "ascii"},
    )
    output = subprocess.run(
        command, cwd=tmp_path, env=environment, check=True, capture_output=True, text=True
    )
    assert all(
        word in output.stdout for word in ("energy", "momentum", "gauss", "Every exact law holds")
    )


def test_the_demo_fails_if_a_law_does(monkeypatch, capsys):
    broken = cc.Report((cc.Law("energy", "", 1e-3, exact=True),))
    monkeypatch.setattr(cc.Evolution, "check", lambda _: broken)
    assert cli.main(SMALL) == 1
    assert "FAILED: energy" in capsys.readouterr().out


def test_a_bad_size_is_explained(capsys):
    assert cli.main(["demo", "--cells", "100000"]) == 2
    assert "24 PB" in capsys.readouterr().err


def info(capsys, *arguments):
    assert cli.main(["info", *map(str, arguments)]) == 0
    return {line[:14].strip(): line[14:] for line in capsys.readouterr().out.splitlines()}


def test_info_on_a_gauge_file(tmp_path, capsys):
    U = cc.SU(3).random(cc.Grid((2, 3, 1, 4), periodic=True), rng=0)
    cc.write_gauge(tmp_path / "a.ildg", U)
    facts = info(capsys, (tmp_path / "a.ildg").rename(tmp_path / "a.obj"))
    assert facts["kind"] == "SU(3) gauge field, ILDG"
    assert facts["extents"].startswith("(2, 3, 1, 4)")
    assert facts["checksum"] == "verified"
    assert float(facts["plaquette"]) == pytest.approx(cc.mean_plaquette(U), abs=1e-10)


@pytest.mark.parametrize("name", ["a.off", "a.txt"])
def test_info_on_a_mesh(name, tmp_path, capsys):
    (tmp_path / name).write_text("OFF\n4 2 0\n0 0 0\n1 0 0\n1 1 0\n0 1 0\n3 0 1 2\n3 0 2 3\n")
    facts = info(capsys, tmp_path / name)
    assert (facts["faces"], facts["Euler number"]) == ("(4, 5, 2) by degree", "1")
    assert facts["boundary"].startswith("4 ")


def test_info_on_a_network(tmp_path, capsys):
    (tmp_path / "a.csv").write_text("a,b,2\nb,c,4\nd,e,1\n")
    facts = info(capsys, tmp_path / "a.csv", "--weights", "conductance")
    assert [facts[key] for key in ("nodes", "resistors", "components")] == ["5", "3", "2"]
    assert facts["resistances"] == "0.25 to 1"


@pytest.mark.parametrize("name", ["a", "a.msh", "a.nersc", "two\nlines.csv"])
@pytest.mark.parametrize("data", [None, b"", bytes(range(256)), b"BEGIN_HEADER\n", b"a,b,-1\n"])
def test_info_on_a_bad_file(name, data, tmp_path, capsys):
    if data is not None:
        (tmp_path / name).write_bytes(data)
    assert cli.main(["info", str(tmp_path / name)]) == 2
    output = capsys.readouterr()
    assert (output.out, output.err.count("\n")) == ("", 1)
    assert tmp_path.name in output.err
