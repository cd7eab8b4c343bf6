"""Prints the units in which clang-tidy sees the given files: a folder's, where the build makes one, or the file."""

import json
import re
import sys
from pathlib import Path


def units_of(build, files):
    compiled = {Path(entry["file"]) for entry in json.loads((build / "compile_commands.json").read_text())}
    unit_of = {Path(part).resolve(): unit for unit in compiled if unit.parent.name == "Unity"
               for part in re.findall(r'#include "(.*)"', unit.read_text())}
    return sorted({unit_of.get(file.resolve(), file) for file in files})


if __name__ == "__main__":
    print(*units_of(Path(sys.argv[1]), map(Path, sys.argv[2:])), sep="\0", end="")
