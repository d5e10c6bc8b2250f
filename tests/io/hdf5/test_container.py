"""A save is all or nothing, and a damaged file never loads."""

import signal
import subprocess
import sys

import h5py
import numpy as np
import pytest

import cupcap as cc
from cupcap.io.hdf5.arrays import create_array, read_array, write_array
from cupcap.io.hdf5.container import reading, writing

OLD = cc.random(cc.Grid((2, 3), spacing=(0.5, 3)), 1, rng=0)
PRELUDE = """
import os, resource, signal, sys
import cupcap as cc
from cupcap.io.hdf5.draft import Draft
path, new = sys.argv[1], cc.random(cc.Grid((400, 400)), 1, rng=1)

def signal_at(count, number):
    calls = iter(range(10**9))
    def hook(frame, event, _):
        if event == "call" and frame.f_code in (Draft.write.__code__, Draft.truncate.__code__):
            if next(calls) == count:
                os.kill(os.getpid(), number)
    sys.setprofile(hook)
"""


@pytest.fixture
def path(tmp_path):
    cc.save(tmp_path / "a.h5", OLD)
    return tmp_path / "a.h5"


def child(script, path):
    command = [sys.executable, "-c", PRELUDE + script, path]
    return subprocess.run(command, capture_output=True, text=True, timeout=120)


def is_old(path):
    a = cc.load(path)
    return (a.complex, a.degree, a.values.tobytes()) == (OLD.complex, 1, OLD.values.tobytes())


def test_a_killed_save_leaves_the_earlier_file(path):
    result = child("signal_at(4, signal.SIGKILL); cc.save(path, new)", path)
    assert result.returncode == -signal.SIGKILL
    assert max(file.stat().st_size for file in path.parent.glob(".cupcap-*")) > 500_000
    assert is_old(path)


def test_a_full_disk_leaves_the_earlier_file(path):
    script = """
cc.save(path + "2", new)
size = os.path.getsize(path + "2")
os.remove(path + "2")
for limit in (0, 30, 3000, size // 2, size - 1):
    resource.setrlimit(resource.RLIMIT_FSIZE, (limit, size))
    try:
        cc.save(path, new)
    except OSError as error:
        print(error)
"""
    result = child(script, path)
    assert (result.returncode, result.stderr) == (0, "")
    assert result.stdout.count(f"File too large: '{path}'") == 5
    assert list(path.parent.iterdir()) == [path]
    assert is_old(path)


def test_ctrl_c_at_any_write_leaves_the_earlier_file(path):
    script = """
signal.signal(signal.SIGINT, signal.default_int_handler)
for count in range(1000):
    signal_at(count, signal.SIGINT)
    try:
        cc.save(path, new)
        break
    except KeyboardInterrupt:
        sys.setprofile(None)
        assert cc.load(path).complex.shape == (2, 3)
sys.setprofile(None)
assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
print(count)
"""
    result = child(script, path)
    assert (result.returncode, result.stderr) == (0, "")
    assert int(result.stdout) > 8
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize(
    "script",
    [
        "os.truncate(path, 900); cc.load(path)",
        "resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000)); cc.save(path, new)",
        "signal.signal(15, lambda *_: 1 / 0); signal_at(3, 15); cc.save(path, new)",
    ],
)
def test_an_error_that_nobody_catches_ends_the_process_without_a_crash(path, script):
    result = child(script, path)
    assert result.returncode == 1
    assert result.stderr.splitlines()[-1].startswith(("ValueError", "OSError", "ZeroDivision"))


def test_a_flipped_bit_never_loads_as_other_values(path):
    whole, refusals = path.read_bytes(), []
    for i in range(0, len(whole), 3):
        path.write_bytes(whole[:i] + bytes([whole[i] ^ 1 << i % 8]) + whole[i + 1 :])
        try:
            assert is_old(path), i
        except ValueError as error:
            refusals.append(str(error))
    assert len(refusals) > 0.8 * len(whole) / 3
    assert all("a.h5" in words for words in refusals)


def test_a_file_that_is_cut_short_is_refused(path):
    whole = path.read_bytes()
    for size in (*range(0, len(whole), 37), len(whole) - 1):
        path.write_bytes(whole[:size])
        with pytest.raises(ValueError, match="cut short" if size > 48 else r"a\.h5"):
            cc.load(path)


def test_other_files_are_refused(path):
    with pytest.raises(ValueError, match="holds a cochain, not a run"), reading(path, "run"):
        pass
    with h5py.File(path, "r+") as file:
        file.attrs["version"] = 2
    with pytest.raises(ValueError, match=r"version 2.*upgrade"):
        cc.load(path)
    h5py.File(path, "w").close()
    with pytest.raises(ValueError, match="cupcap did not write it"):
        cc.load(path)
    path.write_text("1, 2, 3\n")
    with pytest.raises(ValueError, match="not an HDF5 file"):
        cc.load(path)


def linked(root, other):
    root["x"] = h5py.ExternalLink(other, "cochain/block_0")


def virtual(root, other):
    layout = h5py.VirtualLayout((2, 4), float)
    layout[:] = h5py.VirtualSource(other, "cochain/block_0", (2, 4))
    root.create_virtual_dataset("x", layout)


def external(root, other):
    root.create_dataset("x", (4,), float, external=[(other, 0, 32)])


def filtered(root, _):
    root.create_dataset("x", data=np.zeros(99), compression="lzf", fletcher32=True)


def unchecked(root, _):
    root["x"] = np.zeros(4)


def vast(root, _):
    create_array(root, "x", (10**6, 10**6), float)


def half_filled(root, _):
    dataset = create_array(root, "x", (2, 10**5), float, compressed=True)
    dataset[0] = np.random.default_rng(0).random(10**5)


def text(root, _):
    root["x"] = ["a"]


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (linked, "link"),
        (virtual, "another file"),
        (external, "another file"),
        (filtered, "filter 32000"),
        (unchecked, "no checksum"),
        (vast, "fewer values"),
        (half_filled, "fewer values"),
        (text, "not an array of numbers"),
    ],
)
def test_only_numbers_that_the_file_itself_holds_are_read(path, make, words):
    with writing(path.with_name("b.h5"), "test") as root:
        make(root, str(path))
    with pytest.raises(ValueError, match=words), reading(path.with_name("b.h5"), "test") as root:
        read_array(root, "x")


@pytest.mark.parametrize("compressed", [False, True])
@pytest.mark.parametrize("shape", [(0,), (3, 0), (1,), (3, 140_001)])
def test_arrays_of_any_size_come_back(path, shape, compressed):
    array = np.ones(shape, np.int64)
    with writing(path, "test") as root:
        write_array(root, "x", array, compressed)
    with reading(path, None) as root:
        np.testing.assert_array_equal(read_array(root, "x", shape, np.int64), array, strict=True)


def test_a_file_loads_while_others_have_it_open(path):
    with h5py.File(path), reading(path, None):
        assert is_old(path)
        assert child("print(cc.load(path).degree)", path).stdout == "1\n"
