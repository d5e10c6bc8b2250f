"""Gauge files, against files put together here site by site."""

import struct
import zlib

import numpy as np
import pytest
from numpy.testing import assert_allclose

import cupcap as cc

GRID = cc.Grid((3, 2, 5, 4), periodic=True)
U = cc.SU(3).random(GRID, rng=0, width=0.5)
FORMAT = (
    '\n<?xml version="1.0"?><ildgFormat xmlns="http://www.lqcd.org/ildg"><field> su3gauge </field>'
    "<precision>{}</precision><lx>2</lx><ly>5</ly><lz>4</lz><lt>3</lt></ildgFormat>\0"
)


def sites(dtype=">c16", rows=3, field=U):
    blocks = [field.block([axis]) for axis in (1, 2, 3, 0)]
    return [
        np.array([block[t, x, y, z, :rows] for block in blocks], dtype).tobytes()
        for t, z, y, x in np.ndindex(3, 4, 5, 2)
    ]


def nersc(dtype=">c16", rows=3, field=U, **changes):
    data = b"".join(sites(dtype, rows, field))
    words = struct.unpack(f"{dtype[0]}{len(data) // 4}I", data)
    header = {
        "DATATYPE": "4D_SU3_GAUGE" + "_3x3" * (rows == 3),
        **{f"DIMENSION_{i + 1}": n for i, n in enumerate([2, 5, 4, 3])},
        "CHECKSUM": f"{sum(words) % 2**32:x}",
        "PLAQUETTE": cc.mean_plaquette(U),
        "LINK_TRACE": np.trace(U.values, axis1=1, axis2=2).real.mean() / 3,
        "FLOATING_POINT": f"IEEE{4 * int(dtype[2:])}{'BIG' if dtype[0] == '>' else 'LITTLE'}",
        "CREATOR": "Zoë = END_HEADER",
    } | changes
    lines = "".join(f"{key} = {value}\n" for key, value in header.items() if value is not None)
    return f"BEGIN_HEADER\n{lines}END_HEADER\n".encode() + data


def record(name, payload):
    header = struct.pack(">IHHQ128s", 0x456789AB, 1, 0, len(payload), name.encode())
    return header + payload + bytes(-len(payload) % 8)


def sums(dtype=">c16"):
    result = {29: 0, 31: 0}
    for number, site in enumerate(sites(dtype)):
        bits = f"{zlib.crc32(site):032b}"
        for period in result:
            result[period] ^= int(bits[number % period :] + bits[: number % period], 2)
    return f"<suma>{result[29]:08x}</suma><sumb>{result[31]:08x}</sumb>".encode()


def ildg(dtype=">c16", text=FORMAT, checksum=True):
    return (
        record("unknown", b"odd")
        + record("ildg-format", text.format(4 * int(dtype[2:])).encode())
        + record("ildg-binary-data", b"".join(sites(dtype)))
        + record("scidac-checksum", b"<scidacChecksum>%s</scidacChecksum>" % sums(dtype)) * checksum
    )


@pytest.fixture
def read(tmp_path):
    def read(data):
        (tmp_path / "field.0100").write_bytes(data)
        return cc.read_gauge(tmp_path / "field.0100")

    return read


def assert_same(field, single=False):
    assert field.complex == GRID
    assert_allclose(field.values, U.values, rtol=0, atol=2e-7 if single else 1e-14)


@pytest.mark.parametrize("dtype", [">c16", "<c16", ">c8", "<c8"])
@pytest.mark.parametrize("rows", [2, 3])
def test_nersc(read, dtype, rows):
    assert_same(read(nersc(dtype, rows)), "8" in dtype)


@pytest.mark.parametrize("name", [None, "IEEE32"])
def test_nersc_is_single_and_big_endian_by_default(read, name):
    assert_same(read(nersc(">c8", FLOATING_POINT=name)), single=True)


def test_a_header_edited_on_windows(read):
    header, end, data = nersc().partition(b"\nEND_HEADER\n")
    header = (header + end).replace(b"\n", b" \r\n").replace(b" = ", b"\t=")
    assert_same(read(b"\xef\xbb\xbf\r\n" + header + data))


@pytest.mark.parametrize("dtype", [">c16", ">c8"])
def test_ildg(read, dtype):
    other = record("scidac-checksum", b"<s><suma>1</suma><sumb>2</sumb></s>")
    assert_same(read(other + ildg(dtype) + other), "8" in dtype)


@pytest.mark.parametrize(("precision", "dtype"), [("double", ">c16"), ("single", ">c8")])
@pytest.mark.parametrize(("name", "rows"), [("a.nersc", 3), ("a.NERSC", 2), ("a.ildg", 3)])
def test_what_is_written(tmp_path, precision, dtype, name, rows):
    cc.write_gauge(tmp_path / name, U, precision=precision, rows=rows)
    data = (tmp_path / name).read_bytes()
    assert b"".join(sites(dtype, rows)) in data
    assert name != "a.ildg" or sums(dtype) in data
    assert_same(cc.read_gauge(tmp_path / name), precision == "single")


@pytest.mark.parametrize("make", [lambda: nersc(CHECKSUM=None), lambda: ildg(checksum=False)])
def test_no_checksum_gives_a_warning(read, make):
    with pytest.warns(UserWarning, match="no checksum") as caught:
        assert_same(read(make()))
    assert caught[0].filename == __file__


@pytest.mark.parametrize("make", [nersc, ildg, lambda: nersc("<c8", 2)])
def test_any_flipped_bit_of_a_number_fails_the_checksum(read, make):
    whole = make()
    for bit in range(64):
        data = bytearray(whole)
        data[len(data) // 2 + bit // 8] ^= 1 << bit % 8
        with pytest.raises(ValueError, match="have the checksum"):
            read(data)


@pytest.mark.parametrize("make", [nersc, ildg])
@pytest.mark.parametrize("length", [20, 200, 5000, -9])
def test_a_file_cut_short(read, make, length):
    with pytest.raises(ValueError, match="cut short"):
        read(make()[:length])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: b"", "neither"),
        (lambda: nersc() + b"more", "header is wrong"),
        (lambda: nersc(DIMENSION_1=10**15), "header is wrong"),
        (lambda: nersc(DIMENSION_1=0), "DIMENSION_1 must be a positive"),
        (lambda: nersc(DIMENSION_2=None), "no DIMENSION_2"),
        (lambda: nersc(dimension_2=7), "as '5' and as '7'"),
        (lambda: nersc(DIMENSION_1=5, DIMENSION_2=2), "plaquette"),
        (lambda: nersc(DATATYPE="4D_SU2_GAUGE"), "DATATYPE"),
        (lambda: nersc(FLOATING_POINT="VAX"), "FLOATING_POINT"),
        (lambda: nersc(CHECKSUM="xyz"), "hexadecimal"),
        (lambda: nersc(PLAQUETTE="nan"), "plaquette"),
        (lambda: nersc(PLAQUETTE="0,5"), "PLAQUETTE"),
        (lambda: nersc(LINK_TRACE=0), "link trace"),
        (lambda: nersc(field=1.001 * U), r"group SU\(3\)"),
        (lambda: nersc(rows=2, field=cc.Cochain(GRID, 1, U.values + np.inf)), "not finite"),
        (lambda: record("other", b""), "one record ildg-binary-data"),
        (lambda: ildg() * 2, "but has 2"),
        (lambda: record("ildg-binary-data", b""), "no record ildg-format"),
        (lambda: ildg() + bytes(144), "no record begins"),
        (lambda: ildg(text=FORMAT.replace(">3<", ">3000000000000<")), "header is wrong"),
        (lambda: ildg(text=FORMAT.replace("su3", "u1")), "su3gauge"),
        (lambda: ildg(text=FORMAT[:90]), "XML"),
        (lambda: ildg(text='<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'), "DOCTYPE"),
        (lambda: ildg().replace(b"suma", b"sumc"), "hexadecimal"),
    ],
)
def test_bad_files(read, make, message):
    with pytest.raises(ValueError, match=f"field.0100: .*{message}"):
        read(make())


@pytest.mark.parametrize(
    ("name", "field", "options", "message"),
    [
        ("a.dat", U, {}, "end in"),
        ("a.ildg", U, {"rows": 2}, "rows"),
        ("a.nersc", U, {"rows": 1}, "rows"),
        ("a.nersc", U, {"precision": 32}, "precision"),
        ("a.nersc", 2 * U, {}, "group"),
        ("a.nersc", cc.SU(2).identity(GRID), {}, "3×3"),
        ("a.nersc", cc.SU(3).identity(GRID, 0), {}, "1-cochain"),
        ("a.nersc", cc.SU(3).identity(cc.Grid((2, 2, 2, 2))), {}, "periodic"),
    ],
)
def test_what_cannot_be_written(tmp_path, name, field, options, message):
    with pytest.raises(ValueError, match=message):
        cc.write_gauge(tmp_path / name, field, **options)
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["a.nersc", "a.ildg"])
@pytest.mark.parametrize("shape", [(1, 1, 1, 1), (1, 2, 1, 3)])
def test_real_links_on_a_thin_grid(tmp_path, name, shape):
    field = cc.SO(3).random(cc.Grid(shape, periodic=True), rng=1)
    cc.write_gauge(tmp_path / name, field)
    assert (cc.read_gauge(tmp_path / name).values == field.values).all()


@pytest.mark.parametrize("suffix", [".nersc", ".ildg"])
@pytest.mark.parametrize("precision", ["single", "double"])
def test_single_links_are_written_as_their_doubles_are(tmp_path, suffix, precision):
    U = cc.SU(3).random(cc.Grid((2, 3, 2, 2), periodic=True), rng=0, dtype=np.complex64)
    one, other = tmp_path / f"one{suffix}", tmp_path / f"other{suffix}"
    cc.write_gauge(one, U, precision=precision)
    cc.write_gauge(other, U._in_precision(float), precision=precision)
    assert one.read_bytes() == other.read_bytes()
    assert (cc.read_gauge(one).values == U.values).all()
