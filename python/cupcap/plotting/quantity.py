"""Which real number stands for each value of a cochain."""

from typing import Any

import numpy as np

from cupcap.algebra import Cochain
from cupcap.algebra.shapes import describe
from cupcap.algebra.values import Array
from cupcap.topology.arguments import flag, integer

_PARTS: dict[str, tuple[Any, str]] = {
    "real": (np.real, "Re {}"),
    "imag": (np.imag, "Im {}"),
    "abs": (np.abs, "|{}|"),
    "phase": (np.angle, "arg {}"),
}


class Quantity:
    def __init__(self, a: Cochain, name: str, part: Any, entry: Any, oriented: Any) -> None:
        shape, is_complex = a._shape, np.iscomplexobj(a.values)
        self._entry: tuple[Any, ...] = (0, 0) if shape == (1, 1) else ()
        if entry is not None:
            self._entry = _entry(entry, shape)
            name += "[{}, {}]".format(*self._entry)
        self._is_norm = bool(shape and not self._entry)
        if part is None:
            part = "abs" if is_complex or self._is_norm else "real"
        if part not in list(_PARTS):
            raise ValueError(f"part must be one of {', '.join(map(repr, _PARTS))}, not {part!r}")
        if self._is_norm and part != "abs":
            raise ValueError(f"part={part!r} of {describe(shape)} values needs entry=(row, column)")
        self._function, pattern = _PARTS[part]
        if part == "real" and not is_complex:
            pattern = "{}"
        self.label = ("‖{}‖" if self._is_norm else pattern).format(name)
        self.is_angle = part == "phase"
        self.is_oriented = flag(oriented, "oriented") and part in ("real", "imag")
        """Whether the number changes sign with the orientation of its face."""

    def of(self, values: Array) -> Array:
        """A new array of doubles, with NaN for whatever is not finite."""
        with np.errstate(all="ignore"):
            if self._is_norm:
                chosen = np.hypot.reduce(np.hypot.reduce(np.abs(values), axis=-1), axis=-1)
            else:
                chosen = values[..., *self._entry]
            numbers = np.array(self._function(chosen), float)
        numbers[~np.isfinite(chosen)] = np.nan
        return numbers


def _entry(entry: Any, shape: tuple[int, ...]) -> tuple[int, ...]:
    if not isinstance(entry, tuple | list) or len(entry) != 2:
        raise TypeError(f"entry must be a pair (row, column), not {entry!r}")
    place = tuple(integer(i, "each number of entry") for i in entry)
    if not shape or not all(0 <= i < n for i, n in zip(place, shape, strict=True)):
        raise ValueError(f"{describe(shape)} values have no entry {place}")
    return place
