"""Build the C++ library without Python, and run its tests."""

import os
import subprocess
import sys
import sysconfig
from pathlib import Path

ROOT = Path(__file__).parents[1]


def run(*command):
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ.get("PATH", "")])
    process = subprocess.run(
        command, env=os.environ | {"PATH": path}, capture_output=True, text=True
    )
    assert process.returncode == 0, process.stdout + process.stderr


def test_the_cpp_library():
    build = ROOT / "build/tests"
    # cmeel-eigen installs under an entry of sys.path.
    prefixes = ";".join(f"{entry}/cmeel.prefix" for entry in sys.path if entry)
    options = ["-DCUPCAP_PYTHON=OFF", "-DCUPCAP_TESTS=ON", f"-DCMAKE_PREFIX_PATH={prefixes}"]
    # Without optimisation it builds in a fraction of the time, and keeps its assertions.
    options += ["-DCMAKE_BUILD_TYPE=Debug", "-DCMAKE_CXX_FLAGS_DEBUG=-O0"]
    run("cmake", "-S", ROOT, "-B", build, "-G", "Ninja", *options)
    run("cmake", "--build", build)
    run("ctest", "--test-dir", build, "--output-on-failure", "--no-tests=error")
