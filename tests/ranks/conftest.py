import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def mpiexec():
    """Runs Python with some arguments on so many ranks. The timeout only ends a deadlock."""
    pytest.importorskip("mpi4py")
    launcher = shutil.which("mpiexec", path=Path(sys.executable).parent) or shutil.which("mpiexec")

    def run(ranks, *arguments, check=True):
        command = [launcher, "-n", str(ranks), sys.executable, *map(str, arguments)]
        environment = os.environ | {"OMP_NUM_THREADS": "1"}
        done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=400)
        assert not (check and done.returncode), done.stderr
        return done

    return run
