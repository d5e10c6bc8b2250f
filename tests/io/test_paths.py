"""Every reader and writer takes a path in the same way."""

import os
from functools import partial

import pytest

import cupcap as cc

U = cc.SU(3).identity(cc.Grid((1, 1, 1, 1), periodic=True))
READERS = [cc.read_mesh, cc.read_gauge, cc.Network.from_file, cc.load, cc.Evolution.load]
WRITERS = [partial(cc.save, value=U), partial(cc.write_gauge, U=U), partial(cc.write_vtk, values=U)]


@pytest.mark.parametrize("function", READERS + WRITERS)
@pytest.mark.parametrize("path", [None, 999, U])
def test_what_is_no_path(function, path):
    with pytest.raises(TypeError, match="path must be a file name"):
        function(path)


@pytest.mark.parametrize("read", READERS)
def test_a_missing_file(read, tmp_path):
    with pytest.raises(FileNotFoundError, match="absent"):
        read(tmp_path / "absent")


@pytest.mark.parametrize("read", [cc.read_gauge, cc.load])
def test_a_pipe_is_refused_by_the_readers_that_seek(read, tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(ValueError, match="regular file"):
        read(tmp_path / "pipe")
