"""The array of links that both formats hold, moved one time slice at a time.

Its axes are (t, z, y, x, direction, row, column), and the directions run x, y, z, t.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from cupcap.algebra import Cochain, zeros
from cupcap.topology import Grid

Stored = NDArray[Any]
"""A time slice as it lies in the file."""

_AXES = (1, 2, 3, 0)


@dataclass(frozen=True)
class Layout:
    """How a file stores its links."""

    shape: tuple[int, ...]
    """The extents along t, x, y and z."""
    bits: int
    rows: int
    byte_order: str = ">"

    def __str__(self) -> str:
        order = "big" if self.byte_order == ">" else "little"
        return f"{self.bits}-bit {order}-endian numbers, {self.rows} rows of each link"

    @property
    def nbytes(self) -> int:
        return math.prod(self.shape) * 4 * self.rows * 3 * self.bits // 4

    def empty_slice(self) -> Stored:
        dtype = f"{self.byte_order}c{self.bits // 4}"
        return np.empty((*self.shape[:0:-1], 4, self.rows, 3), dtype)


@dataclass(frozen=True)
class Contents:
    """What a reader found."""

    links: Cochain
    format: str
    layout: Layout
    has_checksum: bool
    plaquette: float | None = None
    """As the header states it, like `link_trace`."""
    link_trace: float | None = None


def extent(text: str, name: str) -> int:
    """The number of sites that a header gives for an axis."""
    if not (text.isascii() and text.isdigit() and len(text) < 19 and int(text) > 0):
        raise ValueError(f"{name} must be a positive integer, not {text!r:.40}")
    return int(text)


def link_trace(U: Cochain) -> float:
    """The mean of Re Tr / 3 over the links."""
    return float(np.einsum("eii->", U.values.real, dtype=float)) / (3 * len(U.values))


def read_links(
    file: BinaryIO, nbytes: int, layout: Layout, observe: Callable[[Stored], None]
) -> Cochain:
    """The field in the next `nbytes` of the file. `observe` is shown each slice."""
    if nbytes != layout.nbytes:
        fault = "it is cut short, or its" if nbytes < layout.nbytes else "its"
        raise ValueError(
            f"{fault} header is wrong: extents {layout.shape} with {layout} take "
            f"{layout.nbytes:,} bytes, but it holds {nbytes:,}"
        )
    U = zeros(Grid(layout.shape, periodic=True), 1, (3, 3), complex)
    stored = layout.empty_slice()
    for t in range(layout.shape[0]):
        if file.readinto(stored.view(np.uint8)) != stored.nbytes:  # type: ignore[attr-defined]
            raise ValueError("it was cut short while it was being read")
        observe(stored)
        # Damaged bytes may spell any float. The checksum or the test of the group refuses them.
        with np.errstate(all="ignore"):
            for direction, links in enumerate(_in_file_order(U, t)):
                links[..., : layout.rows, :] = stored[..., direction, :, :]
                if layout.rows == 2:
                    links[..., 2, :] = np.cross(links[..., 0, :], links[..., 1, :]).conj()
    return U


def stored_slices(U: Cochain, layout: Layout) -> Iterator[Stored]:
    """The slices to write. Each overwrites the one before."""
    stored = layout.empty_slice()
    for t in range(layout.shape[0]):
        for direction, links in enumerate(_in_file_order(U, t)):
            stored[..., direction, :, :] = links[..., : layout.rows, :]
        yield stored


def _in_file_order(U: Cochain, t: int) -> list[NDArray[Any]]:
    return [U.block([axis])[t].swapaxes(0, 2) for axis in _AXES]
