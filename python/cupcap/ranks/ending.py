"""Ending all ranks when one of them ends early."""

import atexit
import itertools
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from types import TracebackType
from typing import Any, Protocol

from mpi4py import MPI

# Time for the launcher to pass on what each rank has printed, before an abort ends them.
_LAST_WORDS_SECONDS = 1.0


class Member(Protocol):
    interrupted: bool

    def leave(self) -> Iterator[None]: ...


def end_together(teams: Sequence[Member]) -> None:
    """Has an uncaught error abort all ranks, and an early exit raise an error on the others."""
    report = sys.excepthook

    def abort(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        report(kind, error, trace)
        _abort(f"{kind.__name__}: {error}")

    def take_leave(*attribute: object) -> None:
        if any(team.interrupted for team in teams):
            _abort("It was interrupted while the ranks worked together.")
        # The others may be waiting in any of the teams.
        for _ in itertools.zip_longest(*(team.leave() for team in teams)):
            time.sleep(1e-3)

    def at_exit() -> None:
        if not MPI.Is_finalized():
            take_leave()

    sys.excepthook = abort
    atexit.register(at_exit)
    # MPI.Finalize deletes this attribute first of all.
    MPI.COMM_SELF.Set_attr(MPI.Comm.Create_keyval(delete_fn=take_leave), 0)
    if runner := sys.modules.get("mpi4py.run"):
        _yield_to(runner, lambda: atexit.unregister(at_exit))


def _yield_to(runner: Any, stand_back: Callable[[], None]) -> None:
    """`python -m mpi4py` aborts after an exit with a failing status, unless we wait before that."""
    set_status = runner.set_abort_status

    def set_abort_status(status: Any) -> None:
        if getattr(status, "code", status):
            stand_back()
        set_status(status)

    runner.set_abort_status = set_abort_status


def _abort(reason: str) -> None:
    if not MPI.Is_finalized():
        sys.stdout.flush()
        print(f"cupcap: rank {MPI.COMM_WORLD.rank} ends all ranks. {reason}", file=sys.stderr)
        sys.stderr.flush()
        time.sleep(_LAST_WORDS_SECONDS)
        MPI.COMM_WORLD.Abort(1)
