"""Files whose checksums hold, but whose parts make no sense."""

import json
from pathlib import Path

import h5py
import numpy as np
import pytest

import cupcap as cc
from cupcap.cli import main
from cupcap.io.hdf5.arrays import write_array
from cupcap.io.hdf5.records import write_record

DATA = Path(__file__).parents[2] / "data"
RECORDS = {"run": "run", "recording": "description"}


@pytest.fixture
def refusal(tmp_path, capsys):
    """What `cupcap check` says of a stored file in which one member is replaced."""

    def refusal(file, name, write, value):
        path = tmp_path / "a.h5"
        path.write_bytes((DATA / f"{file}-1.h5").read_bytes())
        with h5py.File(path, "r+") as root:
            del root[name]
            write(root, name, value)
        assert main(["check", str(path)]) == 2
        return capsys.readouterr().err

    return refusal


@pytest.mark.parametrize(
    ("file", "keys", "value", "words"),
    [
        ("run", ["steps"], -5, "taken -5 steps"),
        ("run", ["opening_totals"], [], "damaged"),
        ("run", ["opening_energy"], "x", "opening_energy must be numbers"),
        ("run", ["work"], [1], "work must be 2 numbers"),
        ("run", ["gauss_peaks"], [[1], []], "gauss_peaks must be numbers"),
        ("run", ["boundary"], ["periodic", 2.0], "'periodic' on just the axes"),
        ("run", ["fields"], [], "either march or be given"),
        ("run", ["fields"], [{"field": 1, "massive": False}] * 2, "either march or be given"),
        ("run", ["given", 0, "field"], -1, "either march or be given"),
        ("run", ["given", 3, "time_like"], True, "twice"),
        ("run", ["probes", 0, "kind"], "x", "stored 'x' is malformed"),
        ("run", ["probes", 0, "settings"], {}, "stored 'probe' is malformed"),
        ("run", ["probes", 0, "settings", "field"], 9, "stored 'probe' is malformed"),
        ("recording", ["clearing", "region", 1], [1], "two bounds"),
        ("recording", ["clearing", "held"], "x", "energies must be numbers"),
        ("recording", ["clearing", "precision"], 1, "damaged"),
    ],
)
def test_a_wrong_entry(file, keys, value, words, refusal):
    with h5py.File(DATA / f"{file}-1.h5") as root:
        record = parent = json.loads(root[RECORDS[file]][:].tobytes())
    for key in keys[:-1]:
        parent = parent[key]
    parent[keys[-1]] = value
    assert words in refusal(file, RECORDS[file], write_record, record)


@pytest.mark.parametrize(
    ("file", "name", "array", "words"),
    [
        ("run", "run", np.uint8([255]), "/run is not JSON"),
        ("run", "given/3/places", np.array([10**9]), "outside the grid"),
        ("run", "given/3/places", np.array([-1]), "outside the grid"),
        ("run", "probes/0", np.zeros((9, 7)), "readings of shape (9, 7)"),
        ("run", "probes/1", np.zeros((2, 2)), "readings of shape (2, 2)"),
        ("grid", "complex", np.zeros(3), "/complex is not a group"),
        ("simplicial", "complex/cells", np.zeros(3), "/complex/cells is not a group"),
        ("simplicial", "complex/cells/1", np.zeros((0, 2), int), "does not list vertices"),
    ],
)
def test_a_wrong_array(file, name, array, words, refusal):
    assert words in refusal(file, name, write_array, array)


def test_a_given_field_with_no_part_is_no_damage(tmp_path):
    A, j, space = cc.Field("A", 1), cc.Field("j", 1), cc.Grid((3, 3))
    fields = {"initial": {A: cc.zeros(space, 1)}, "given": {j: (None, None)}}
    run = cc.Evolution(cc.theories.maxwell(A, j), space, 0.5, **fields)
    run.advance(2, checkpoint=tmp_path / "a.h5")
    assert cc.Evolution.load(tmp_path / "a.h5").steps == 2
