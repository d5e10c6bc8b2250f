import os
import subprocess
import sys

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
