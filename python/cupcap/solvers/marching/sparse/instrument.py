"""What a checkpoint keeps of the probes and boxes of a run, whose classes lie in a later layer."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, NamedTuple, Self

from cupcap.solvers.marching.sparse.samples import Table


class Record(NamedTuple):
    kind: str
    settings: dict[str, Any]
    """Numbers, text and lists of them."""
    readings: Table


class Instrument(ABC):
    _kinds: ClassVar[dict[str, type["Instrument"]]] = {}

    def __init_subclass__(cls, kind: str | None = None) -> None:
        if kind:
            cls._kinds[kind] = cls

    @abstractmethod
    def _record(self) -> Record: ...

    @classmethod
    @abstractmethod
    def _restored(cls, run: Any, record: Record) -> Self:
        """Attached to a run that stands where the recorded one did."""


def restored(run: Any, record: Record) -> Instrument:
    try:
        return Instrument._kinds[record.kind]._restored(run, record)
    except (LookupError, TypeError, OverflowError) as error:
        raise ValueError(f"the stored {record.kind!r} is malformed: {error!r}") from error
