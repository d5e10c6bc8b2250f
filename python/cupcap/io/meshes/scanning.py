"""Take numbers from text or bytes. A count is checked against the data before it is used."""

import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cupcap.io.meshes.contents import Integers, Reals


def uncommented(text: bytes) -> bytes:
    """`text` without whatever follows a # on each line."""
    return re.sub(rb"#[^\r\n]*", b"", text)


def shown(word: bytes) -> str:
    """A piece of a file, quoted for a message."""
    return repr(word[:40].decode(errors="replace"))


def reals(words: Sequence[bytes]) -> Reals:
    """The numbers that `words` spell."""
    try:
        return np.fromiter(map(float, words), np.float64, len(words))
    except ValueError:
        return np.array([_fortran_real(word) for word in words])


def _fortran_real(word: bytes) -> float:
    try:
        return float(word.lower().replace(b"d", b"e"))
    except ValueError:
        raise ValueError(f"it has {shown(word)} where a number such as 1.5 should be") from None


def natural(word: str, what: str) -> int:
    """A count that a header gives as a word of its own."""
    if not re.fullmatch(r"\s*[0-9]{1,18}\s*", word):
        raise ValueError(f"{what} is {word!r:.40}, where a count should be")
    return int(word)


def whole(values: NDArray[Any]) -> Integers:
    """`values` as integers, which they must be."""
    if values.dtype.kind == "f":
        wrong = ~(np.abs(values) <= 2**53) | (values != np.floor(values))
        if wrong.any():
            raise ValueError(f"it has {values[wrong][0]} where a whole number should be")
    return values.astype(np.int64)


class Numbers(ABC):
    """A stream of numbers. A `kind` is a NumPy type code such as "i4", which text ignores."""

    def __init__(self, what: str, size: int, position: int = 0) -> None:
        self.what, self.size, self.position = what, size, position

    @abstractmethod
    def table(self, count: int, fields: Sequence[tuple[str, int]]) -> list[NDArray[Any]]:
        """`count` records, as one two-dimensional array for each field's kind and width."""

    @abstractmethod
    def take(self, count: int, kind: str) -> NDArray[Any]:
        """The next `count` numbers."""

    def integers(self, count: int, kind: str = "i4") -> list[int]:
        """The next few numbers, which must be whole."""
        return [int(x) for x in whole(self.take(count, kind))]

    def count(self, kind: str = "i4") -> int:
        """The next number, which says how many of something follow."""
        value = self.take(1, kind).item()
        if not 0 <= value < 2**63 or value % 1:
            raise ValueError(f"{self.what} has {value} where a count should be")
        return int(value)

    def finish(self) -> None:
        """Refuse what is left over: a count was too small."""
        if self.position < self.size:
            raise ValueError(f"{self.what} holds more than its header promises")

    def _advance(self, length: int) -> slice:
        if not 0 <= length <= self.size - self.position:
            raise ValueError(f"{self.what} is cut short: it holds less than its header promises")
        self.position += length
        return slice(self.position - length, self.position)


class TextNumbers(Numbers):
    """Numbers separated by white space."""

    def __init__(self, text: bytes, what: str) -> None:
        self._values = reals(uncommented(text).split())
        super().__init__(what, len(self._values))

    def table(self, count: int, fields: Sequence[tuple[str, int]]) -> list[NDArray[Any]]:
        ends = np.cumsum([width for _, width in fields]).tolist()
        return np.hsplit(self.take(count * ends[-1], "").reshape(count, ends[-1]), ends[:-1])

    def take(self, count: int, kind: str) -> NDArray[Any]:
        return self._values[self._advance(count)]


class BinaryNumbers(Numbers):
    """Packed numbers in the byte order "<" or ">"."""

    def __init__(self, data: bytes, what: str, order: str, position: int = 0) -> None:
        self._data, self._order = memoryview(data), order
        super().__init__(what, len(data), position)

    def table(self, count: int, fields: Sequence[tuple[str, int]]) -> list[NDArray[Any]]:
        record = np.dtype([("", self._order + kind, (width,)) for kind, width in fields])
        rows = np.frombuffer(self._data[self._advance(count * record.itemsize)], record)
        return [rows[name] for name in record.names or ()]

    def take(self, count: int, kind: str) -> NDArray[Any]:
        dtype = np.dtype(self._order + kind)
        return np.frombuffer(self._data[self._advance(count * dtype.itemsize)], dtype)

    def finish(self) -> None:
        if bytes(self._data[self.position :]).strip():
            super().finish()
