"""The STREAM triad, compiled for this machine: the yardstick for code that memory bounds."""

import ctypes
import os
import shlex
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from timing import seconds


def compiled(name):
    """The function of that name in the C++ file of that name, compiled for this machine."""
    compiler = shlex.split(os.environ.get("CXX", "c++"))
    flags = ["-O3", "-march=native", "-ffp-contract=fast", "-fopenmp", "-shared", "-fPIC"]
    with tempfile.TemporaryDirectory() as folder:
        library, source = Path(folder) / f"{name}.so", Path(__file__).with_name(f"{name}.cpp")
        subprocess.run([*compiler, *flags, source, "-o", library], check=True)
        return ctypes.CDLL(str(library))[name]


class Triad:
    """a = b + 3c on arrays far larger than the cache, with OpenMP's current number of threads."""

    def __init__(self, size=20_000_000):
        self._triad = compiled("triad")
        self._triad.argtypes = [np.ctypeslib.ndpointer(np.float64)] * 3 + [ctypes.c_int64]
        self._triad.restype = None
        self._arrays = [np.full(size, value) for value in (0.0, 1.0, 2.0)]
        self.rate()
        if not np.all(self._arrays[0] == 7):
            raise RuntimeError("the triad computed wrong values")

    def rate(self):
        """Bytes per second in one pass, counting each array once."""
        a = self._arrays[0]
        return 3 * a.nbytes / seconds(lambda: self._triad(*self._arrays, a.size))


if __name__ == "__main__":
    triad = Triad()
    print(f"STREAM triad: {max(triad.rate() for _ in range(10)) / 1e9:.1f} GB/s")
