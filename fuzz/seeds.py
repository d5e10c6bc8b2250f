"""Valid edge lists, gauge files, Lagrangians and saved files."""

import itertools
import json
import re
from collections.abc import Iterator
from pathlib import Path

import hdf5_text
import numpy as np

import cupcap as cc
from cupcap import electrodynamics as ed
from cupcap.symbolic import serial

_u, _s, _z = cc.Field("u"), cc.Field("s"), cc.Field("z", 0, (1, 2), np.complex64)
_A, _j, _w = cc.Field("A", 1), cc.Field("j", 1), cc.Field("w", 2)
_U = cc.GaugeField("U", cc.SU(2))
_POISSON = cc.theories.free(_u) + cc.Lagrangian(cc.cap(_s, _u))


def edges(_: Path) -> Iterator[bytes]:
    for text, encoding in {
        "1 2\n2 3\n3 1\n": "ascii",
        "# a comment\n1 2\t0.5\n2 3 1e3 # cable\n": "ascii",
        'Survey of 2024\n\nfrom,to,R (ohm)\n"Bus, 1",b,1.5\nb,b,2\n': "utf-8-sig",
        "von;nach;Widerstand\r\nZürich;Genève;0,5\r\n;;\r\nGenève;7;2\r\n": "cp1252",
        "\tsource\ttarget\tlength\tweight\n0\ta b\tc\t17\t4\n1\tc\td\t3\t5\n": "utf-16",
        "a|b|1\nb|c|2\n": "utf-16-be",
    }.items():
        yield text.encode(encoding)


def _gauge_files(path: Path, rows: tuple[int, ...]) -> Iterator[bytes]:
    links = cc.SU(3).random(cc.Grid((1, 2, 1, 1), periodic=True), rng=0)
    for precision, count in itertools.product(("single", "double"), rows):
        cc.write_gauge(path, links, precision=precision, rows=count)
        yield path.read_bytes()


def nersc(path: Path) -> Iterator[bytes]:
    """Each also without its checksum, so that damaged links reach the checks behind it."""
    for data in _gauge_files(path, (2, 3)):
        yield from (data, re.sub(rb"CHECKSUM.*\n", b"", data))


def ildg(path: Path) -> Iterator[bytes]:
    for data in _gauge_files(path, (3,)):
        yield from (data, data.replace(b"scidac-checksum", b"unknown-payload"))


def lagrangians(_: Path) -> Iterator[bytes]:
    m, X = cc.Parameter("m", 0.3 - 2j), cc.Field("X", 1, (2, 2), complex)
    B, G = cc.Constant("B", 1, {(0,): 0.7}), cc.Constant("G", 1, {(1,): 1j * np.eye(2)})
    DX = cc.covariant_boundary(X, _U, rep="adjoint")
    for L in (
        _POISSON,
        cc.theories.higgs(_z, _U),
        cc.Lagrangian((m**2 * cc.cos(_u)).imag - cc.sqrt(1 + _u**2)),
        cc.Lagrangian(cc.sharp(cc.boundary(_A), inverse=True) * _u + cc.cop(_A, cc.cup(_u, B))),
        cc.Lagrangian(DX * DX.H @ [[1, 2j], [0, 1]] + cc.cap(G, X)),
    ):
        yield json.dumps(serial.to_data(L)).encode()


def saved(path: Path) -> Iterator[bytes]:
    grid = cc.Grid((3, 2), spacing=(0.5, 2), periodic=(True, False))
    points = [[0, 0], [1, 0], [1, 1], [0, 1], [3, 3], [2, 0], [2, 1]]
    triangles = cc.SimplicialComplex([[0, 1, 2], [0, 2, 3], [2, 6]], points, groups={"a": [[0, 1]]})
    squares = cc.CubicalComplex([[0, 1, 2, 3], [1, 5, 6, 2]], groups={"a": [[0, 4]], "b": [[5]]})
    wave = cc.Evolution(
        cc.theories.free(_u), cc.Grid((12,)), 0.5, initial={_u: np.sin}, boundary=cc.Absorber(2)
    )
    for value in (
        cc.random(grid, 1, rng=0),
        cc.zeros(triangles, 1, (1, 2), np.complex64),
        cc.zeros(squares, 2),
        cc.solve(_POISSON, grid, fixed={_u: 0}, given={_s: cc.random(grid, 0, rng=0)}),
        wave.record(4),
    ):
        cc.save(path, value)
        yield hdf5_text.describe(path)


def runs(path: Path) -> Iterator[bytes]:
    line, plane = cc.Grid((4,), periodic=True), cc.Grid((10, 9))
    forced = {_s: lambda t: t * cc.random(line, 0, rng=0)}
    driven = {_j: ed.dipole(plane, (5, 4.5), (0, 1), np.sin), _w: ed.medium(plane, permittivity=2)}
    antenna = cc.Evolution(
        cc.theories.maxwell(_A, _j, _w),
        plane,
        0.5,
        initial={_A: cc.zeros(plane, 1)},
        given=driven,
        boundary=cc.Absorber(2),
    )
    instruments = [ed.Probe(antenna, "B", (5, 5)), ed.Box(antenna, (4, 4), (6, 5))]
    assert antenna.probes == tuple(instruments)
    for run in (
        cc.Evolution(cc.theories.phi4(_u), line, 0.2, initial={_u: np.sin}, boundary="free"),
        cc.Evolution(_POISSON, line, 0.5, initial={_u: np.sin}, given=forced),
        antenna,
    ):
        run.advance(2, checkpoint=path)
        yield hdf5_text.describe(path)
