"""Fuzz one reader: `python fuzz/run.py ply`. Inputs that it mishandles go to build/fuzz/ply."""

import argparse
import resource
import signal
import sys
import tempfile
import zlib
from pathlib import Path
from typing import NoReturn

import atheris
from verdict import fault

with atheris.instrument_imports(include=["cupcap"]):
    from targets import TARGETS

MEMORY = 3 << 30
# Processor time, so that a busy machine makes no findings.
SECONDS_PER_INPUT = 5


class HangError(BaseException):
    """Not an Exception, so that no reader takes it for damage to the file."""


def _interrupt(*_: object) -> NoReturn:
    raise HangError(f"no answer in {SECONDS_PER_INPUT} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("target", choices=TARGETS)
    parser.add_argument("--seconds", type=int, default=600)
    parser.add_argument("--output", type=Path, default=Path("build/fuzz"))
    options = parser.parse_args()
    target, folder = TARGETS[options.target], options.output / options.target
    (corpus := folder / "corpus").mkdir(parents=True, exist_ok=True)
    path = folder / f"input{target.suffix}"
    with tempfile.TemporaryDirectory() as scratch:
        for number, seed in enumerate(target.seeds(Path(scratch) / path.name)):
            target.read(seed, path)
            (corpus / f"seed-{number}").write_bytes(seed)
    seen = set()

    def attempt(data: bytes) -> None:
        signal.setitimer(signal.ITIMER_VIRTUAL, SECONDS_PER_INPUT)
        found = fault(lambda: target.read(data, path))
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        if found and found.place not in seen:
            seen.add(found.place)
            kept = folder / f"finding-{zlib.crc32(found.place.encode()):08x}"
            kept.write_bytes(data)
            print(f"FINDING {kept}: {found.place}: {found.message}", file=sys.stderr)

    resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    signal.signal(signal.SIGVTALRM, _interrupt)
    flags = {
        "max_total_time": options.seconds,
        "max_len": 16384,
        "timeout": 120,  # Compiled code that hangs never sees our own signal.
        "artifact_prefix": f"{folder}/",
        "print_final_stats": 1,
    }
    arguments = [sys.argv[0], str(corpus), *(f"-{key}={value}" for key, value in flags.items())]
    atheris.Setup(arguments, attempt, custom_mutator=target.mutate)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
