"""Prints each range in pyproject.toml as a pin to its lower bound, for `pip install -r`."""

import sys
import tomllib
from pathlib import Path

from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet

_OWN_TOOLS = {"peers", "test"}  # extras that users don't install


def lowest(line: str) -> Requirement:
    requirement = Requirement(line)
    bounds = [bound.version for bound in requirement.specifier if bound.operator == ">="]
    if len(bounds) != 1:
        sys.exit(f"In pyproject.toml, {line!r} must have one lower bound, written with >=.")
    requirement.specifier = SpecifierSet(f"=={bounds[0]}")
    return requirement


if __name__ == "__main__":
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))["project"]
    extras = [
        line for name, lines in project["optional-dependencies"].items() if name not in _OWN_TOOLS for line in lines
    ]
    for line in project["dependencies"] + extras:
        print(lowest(line))
