"""Choosing the format of a gauge file, and the checks that all formats share."""

import warnings
from collections.abc import Callable
from typing import BinaryIO

from cupcap.algebra import Cochain
from cupcap.algebra.cochain import require_cochain
from cupcap.gauge import SU, mean_plaquette
from cupcap.io.atomic import replacing
from cupcap.io.gauge import ildg, nersc
from cupcap.io.gauge.links import Contents, Layout, link_trace
from cupcap.io.paths import FilePath, file_name, require_regular, suffix_of
from cupcap.topology import Grid
from cupcap.topology.arguments import integer

_WRITERS = {".nersc": nersc.write, ".ildg": ildg.write}
_READERS = {nersc.SIGNATURE: nersc.read, ildg.SIGNATURE: ildg.read}
_BITS = {"single": 32, "double": 64}
# A header's averages may have been taken before the links were rounded to single precision.
_TOLERANCE = 1e-5


def read_gauge(path: FilePath) -> Cochain:
    """The SU(3) links in a NERSC or ILDG file, on a periodic grid with axes (t, x, y, z).

    The format is recognised by content. The checksum is verified, and so are the plaquette and the
    link trace of a NERSC header. A file without a checksum is read with a warning.
    """
    contents = read_contents(path)
    if not contents.has_checksum:
        warnings.warn(
            f"{file_name(path)} has no checksum, so damage to it may go unnoticed", stacklevel=2
        )
    return contents.links


def write_gauge(path: FilePath, U: Cochain, *, precision: str = "double", rows: int = 3) -> None:
    """Write SU(3) links on a periodic grid with axes (t, x, y, z) to a `.nersc` or `.ildg` file.

    `precision` is "double" or "single". With `rows=2`, a NERSC file leaves out the third row of
    each link. The file appears whole or not at all. It keeps neither spacing nor signature.
    """
    suffix = suffix_of(path)
    if suffix not in _WRITERS:
        raise ValueError(f"path must end in {' or '.join(_WRITERS)}, not {file_name(path)!r}")
    if precision not in tuple(_BITS):
        raise ValueError(f"precision must be 'single' or 'double', not {precision!r}")
    if (rows := integer(rows, "rows")) != 3 and (rows, suffix) != (2, ".nersc"):
        raise ValueError(f"rows must be 3, or 2 in a .nersc file, not {rows} in a {suffix} file")
    grid = require_cochain(U, "write_gauge").complex
    if not (U.degree == 1 and isinstance(grid, Grid) and grid.periodic == (True,) * 4):
        raise ValueError(f"U must be a 1-cochain on a grid with four periodic axes, not {U!r}")
    SU(3)._require(U, "U")
    with replacing(path) as draft, draft.open("wb") as file:
        _WRITERS[suffix](file, U, Layout(grid.shape, _BITS[precision], rows))


def is_gauge_file(head: bytes, suffix: str) -> bool:
    """Judged by its first bytes and its suffix."""
    return _reader_of(head) is not None or suffix in _WRITERS


def read_contents(path: FilePath) -> Contents:
    """The links, verified, and how the file stores them."""
    require_regular(path)
    with open(path, "rb") as file:
        try:
            if not (read := _reader_of(file.read(1024))):
                raise ValueError("it begins neither with NERSC's BEGIN_HEADER nor as ILDG does")
            file.seek(0)
            contents = read(file)
            _verify(contents)
        except ValueError as error:
            raise ValueError(f"cannot read the gauge field {file_name(path)}: {error}") from None
    return contents


def _reader_of(head: bytes) -> Callable[[BinaryIO], Contents] | None:
    return next((read for signature, read in _READERS.items() if signature.match(head)), None)


def _verify(contents: Contents) -> None:
    SU(3)._require(contents.links, "the field")
    for name, stated, measure in (
        ("plaquette", contents.plaquette, mean_plaquette),
        ("link trace", contents.link_trace, link_trace),
    ):
        if (
            stated is not None
            and not abs((found := measure(contents.links)) - stated) <= _TOLERANCE
        ):
            raise ValueError(
                f"its links have the {name} {found:.10g}, but its header says {stated}"
            )
