"""Whether a reader behaved: it gave a result, or refused in words of its own."""

import dis
import re
import traceback
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple


class Fault(NamedTuple):
    place: str
    """The same for all inputs that meet the same fault."""
    message: str


def fault(read: Callable[[], object]) -> Fault | None:
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.filterwarnings("ignore", ".* has no checksum")
        try:
            read()
        except KeyboardInterrupt:
            raise
        except BaseException as error:
            origin = _origin(error)
            if not _is_refusal(origin):
                return Fault(f"{type(origin).__name__} at {_place(origin)}", str(error)[:300])
    return None


def _origin(error: BaseException) -> BaseException:
    """The earlier error, if this one adds only the name of the file to it."""
    cause = error.__context__
    if cause and re.fullmatch(r"[^:]*input\.\w+: ", str(error).removesuffix(str(cause))):
        return cause
    return error


def _is_refusal(error: BaseException) -> bool:
    """A ValueError from inside NumPy or `int` tells the user nothing about the file."""
    last = error.__traceback__
    while last and last.tb_next:
        last = last.tb_next
    if not last or not isinstance(error, ValueError | OSError | MemoryError):
        return False
    code = last.tb_frame.f_code
    is_raised = dis.opname[code.co_code[last.tb_lasti]] == "RAISE_VARARGS"
    return is_raised and last.tb_frame.f_globals["__name__"].startswith("cupcap.")


def _place(error: BaseException) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    ours = [frame for frame in frames if "cupcap" in Path(frame.filename).parts] or frames
    return f"{Path(ours[-1].filename).name}:{ours[-1].lineno}"
