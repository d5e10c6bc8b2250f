"""The C++ library passes its tests, and the manual's program builds against an installed copy."""

import os
import re
import subprocess
import sys
import sysconfig
from pathlib import Path

ROOT = Path(__file__).parents[1]


def run(*command):
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ.get("PATH", "")])
    # A sanitizer that is preloaded for Python must stay out of the compiler.
    environment = os.environ | {"PATH": path, "LD_PRELOAD": ""}
    process = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert process.returncode == 0, process.stdout + process.stderr
    return process.stdout


def build_with_tests():
    """In the folder that the extension was built in, if CUPCAP_BUILD names it, or else anew."""
    if build := os.environ.get("CUPCAP_BUILD"):
        options = []
    else:
        build = ROOT / "build/tests"
        # cmeel-eigen installs under an entry of sys.path.
        prefixes = ";".join(f"{entry}/cmeel.prefix" for entry in sys.path if entry)
        options = ["-G", "Ninja", "-DCUPCAP_PYTHON=OFF", f"-DCMAKE_PREFIX_PATH={prefixes}"]
        # Without optimisation it builds in a fraction of the time.
        options += ["-DCMAKE_BUILD_TYPE=Debug", "-DCMAKE_CXX_FLAGS_DEBUG=-O0"]
    run("cmake", "-S", ROOT, "-B", build, "-DCUPCAP_TESTS=ON", *options)
    run("cmake", "--build", build)
    return build


def from_the_manual(language):
    page = (ROOT / "docs/installing.md").read_text("utf-8")
    (block,) = re.findall(rf"```{language}\n(.*?)```", page, re.S)
    return block


# One test, since two workers must not build in the same folder.
def test_the_cpp_library_and_its_package(tmp_path):
    build = build_with_tests()
    run("ctest", "--test-dir", build, "--output-on-failure", "--no-tests=error")

    run("cmake", "--install", build, "--prefix", tmp_path / "installed")
    prefix = (tmp_path / "installed").rename(tmp_path / "moved")
    (tmp_path / "CMakeLists.txt").write_text(from_the_manual("cmake"), "utf-8")
    (tmp_path / "main.cpp").write_text(from_the_manual("cpp"), "utf-8")
    program = tmp_path / "program"
    run("cmake", "-S", tmp_path, "-B", program, "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "--build", program)
    assert run(program / "differences").split() == ["1", "3", "5", "7"]
