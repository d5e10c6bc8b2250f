"""Where a run's arrays lie in its file. docs/hdf5.md has the whole layout."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from cupcap.io.hdf5.cochains import block_name
from cupcap.solvers.marching.spacetime import CURRENT, EARLIER, Spacetime
from cupcap.stencil.forms import Slot
from cupcap.symbolic.nodes import Node

KIND = "run"

_Block = tuple[Node, tuple[int, ...]]


def level_blocks(spacetime: Spacetime) -> Iterator[tuple[Slot, _Block, str]]:
    """Each block of the two levels, with the name of its dataset."""
    for slot, level in ((CURRENT, "current"), (EARLIER, "earlier")):
        for field, axes in spacetime.layout.blocks:
            yield slot, (field, axes), f"{level}/{spacetime.fields.index(field)}/{block_name(axes)}"


def shape_and_type(spacetime: Spacetime, block: _Block) -> tuple[tuple[int, ...], np.dtype[Any]]:
    field, axes = block
    return spacetime.space._block_shape(axes) + field.type.shape, spacetime.precision.dtype(field)


def absorber_name(spacetime: Spacetime, block: _Block) -> str:
    return f"absorber/{spacetime.fields.index(block[0])}/{block_name(block[1])}"
