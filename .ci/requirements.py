"""Print requirements from pyproject.toml, one a line."""

import argparse
import re
import tomllib
from pathlib import Path

pyproject = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))
lists = {
    "build": pyproject["build-system"]["requires"],
    "run": pyproject["project"]["dependencies"],
    **pyproject["project"]["optional-dependencies"],
}

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("names", nargs="+", choices=lists)
parser.add_argument("--floors", action="store_true", help="as constraints to the lowest versions")
options = parser.parse_args()

for name in options.names:
    for requirement in lists[name]:
        if not options.floors:
            print(requirement)
        elif floor := re.match(r"([\w.-]+)(?:\[.*\])?>=([\d.]+)", requirement):
            print("==".join(floor.groups()))
        else:
            parser.error(f"{requirement} has no floor")
