"""A team of MPI ranks, none of which is left waiting for one that has failed.

Each operation starts with a roll call. A rank that fails, or ends, answers the next roll call with
its error in place of going on, and the others raise that. The roll call also finds ranks that are
not in the same operation. Only numbers and text are sent.
"""

import os
import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from mpi4py import MPI
from numpy.typing import ArrayLike, NDArray

from cupcap.ranks.ending import end_together
from cupcap.ranks.team import ALONE, Message, Team

# An error reaches the other ranks as the first of these that it is an instance of.
_KINDS = (MemoryError, OSError, KeyError, TypeError, ValueError, Exception)
_ENDED = len(_KINDS)
_LONGEST_TEXT = 2000

_TEAM_KEY = MPI.Comm.Create_keyval()
_teams: list["MpiTeam"] = []


def team_of(comm: object) -> Team:
    if not isinstance(comm, MPI.Intracomm) or comm == MPI.COMM_NULL:
        raise TypeError(
            f"comm must be an intracommunicator that this rank belongs to, not {comm!r}"
        )
    if comm.size == 1:
        return ALONE
    if comm.Get_attr(_TEAM_KEY) is None:
        if not _teams:
            end_together(_teams)
        _teams.append(MpiTeam(comm.Dup()))
        comm.Set_attr(_TEAM_KEY, len(_teams))
    number: Any = comm.Get_attr(_TEAM_KEY)
    return _teams[int(number) - 1]


class MpiTeam(Team):
    def __init__(self, comm: MPI.Intracomm) -> None:
        super().__init__()
        self._comm = comm
        self.rank, self.size = comm.rank, comm.size
        self._calls: list[str] = []
        self._shared = False
        """Whether all ranks know of the error that is on its way up."""
        self._dissolved = False
        self.interrupted = False

    @contextmanager
    def together(self, call: str) -> Iterator[None]:
        is_outermost = not self._calls
        self._calls.append(call)
        try:
            yield
            if is_outermost:
                self._agree("end")
        except Exception as error:
            if is_outermost and not (self._shared or self._dissolved or self.interrupted):
                kind = next(i for i, x in enumerate(_KINDS) if isinstance(error, x))
                name = "" if type(error) is _KINDS[kind] else f"{type(error).__name__}: "
                self._news(self._answer(None)[0], kind, f"{name}{error}")
            raise
        except BaseException:
            self.interrupted = True
            raise
        finally:
            self._calls.pop()
            self._shared = self._shared and not is_outermost

    def agree(self) -> None:
        self._agree("agree")

    def _agree(self, operation: str) -> None:
        if self._dissolved or self.interrupted:
            raise RuntimeError(
                "the ranks are out of step: one of them was interrupted or has ended"
            )
        if self._shared:
            raise RuntimeError("another rank has failed")
        culprit, least, negated_greatest = self._answer(f"{self._calls} {operation}")
        if culprit == self.size and least == -negated_greatest:
            return
        self._shared = bool(self._calls)
        place = f"rank {self.rank} is in {self._calls[0] if self._calls else 'a measurement'}"
        if culprit == self.size:
            raise RuntimeError(
                f"every rank must make the same calls, but {place}, and another is not"
            )
        kind, text = self._news(culprit, 0, "")
        if kind == _ENDED:
            self._dissolved = True
            raise RuntimeError(
                f"every rank must make the same calls, but {place}, and rank {culprit} has ended"
            )
        error = RuntimeError if _KINDS[kind] is Exception else _KINDS[kind]
        raise error(f"on rank {culprit}: {text}")

    def require_alike(self, settings: Callable[[], Mapping[str, object]]) -> None:
        own = settings()
        digests = self.gathered([zlib.crc32(ascii(x).encode()) for x in own.values()])
        for name, column in zip(own, digests.T, strict=True):
            if column.min() != column.max():
                raise ValueError(f"every rank must pass the same {name}")

    def gathered(self, values: ArrayLike) -> NDArray[np.float64]:
        own = np.array(values, float, order="C")
        result = np.empty((self.size, *own.shape))
        self._agree(f"gather {own.shape}")
        _wait([self._comm.Iallgather(own.ravel(), result.ravel())])
        return result

    def sum(self, values: ArrayLike) -> NDArray[np.float64]:
        result = np.array(values, float, order="C")
        self._agree(f"sum {result.shape}")
        _wait([self._comm.Iallreduce(MPI.IN_PLACE, result.reshape(-1))])
        return result

    def spread(self, values: NDArray[Any], source: int) -> None:
        packed = np.ascontiguousarray(values)
        self._agree(f"spread {packed.nbytes} from {source}")
        _wait([self._comm.Ibcast(packed, source)])
        if packed is not values:
            values[...] = packed

    def exchange(self, sends: Sequence[Message], receives: Sequence[Message]) -> None:
        outgoing = [(rank, np.ascontiguousarray(x)) for rank, x in sends]
        incoming = [(rank, np.empty(x.shape, x.dtype)) for rank, x in receives]
        self._agree("exchange")
        requests = [self._comm.Irecv(x, rank) for rank, x in incoming]
        _wait(requests + [self._comm.Isend(x, rank) for rank, x in outgoing])
        for (_, target), (_, arrived) in zip(receives, incoming, strict=True):
            target[...] = arrived

    def leave(self) -> Iterator[None]:
        """Answers a last roll call, and yields for as long as it has to wait for the others."""
        if self._dissolved:
            return
        self._dissolved = True
        request, answers = self._roll_call(None)
        while not request.Test():
            yield
        self._news(int(answers[0]), _ENDED, "")

    def _roll_call(self, doing: str | None) -> tuple[MPI.Request, NDArray[np.int64]]:
        """`doing` is None after a failure.

        The array will hold the first rank that has failed, or else the team's size; and the least
        of the ranks' digests and of their negatives.
        """
        digest = zlib.crc32(ascii(doing).encode())
        answers = np.array([self.rank if doing is None else self.size, digest, -digest], np.int64)
        return self._comm.Iallreduce(MPI.IN_PLACE, answers, MPI.MIN), answers

    def _answer(self, doing: str | None) -> list[int]:
        request, answers = self._roll_call(doing)
        _wait([request])
        return [int(x) for x in answers]

    def _news(self, culprit: int, kind: int, text: str) -> tuple[int, str]:
        """The culprit's kind of error and its text."""
        words = text.encode(errors="replace")[:_LONGEST_TEXT].ljust(_LONGEST_TEXT)
        message = bytearray([kind, *words])
        _wait([self._comm.Ibcast(message, culprit)])
        return message[0], message[1:].decode(errors="replace").rstrip()


def _wait(requests: Sequence[MPI.Request]) -> None:
    """Unlike MPI's own wait, it gives way to ranks on the same core, and to Ctrl-C."""
    while not MPI.Request.Testall(requests):
        os.sched_yield()
