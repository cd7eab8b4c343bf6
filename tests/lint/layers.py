"""Fails if two folders include each other, however indirectly.

The files that lie directly in a folder count as one more folder beside its subfolders. A template of the generator
counts as the file that it makes.
"""

import graphlib
import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path, PurePosixPath

TEMPLATES = "proto/generator/templates/"


def as_included(path):
    return PurePosixPath(path.removeprefix(TEMPLATES).removesuffix(".j2"))


def includes(root, paths):
    """Yields each including file with a file of the project that it includes."""
    known = set(map(as_included, paths))
    for path in paths:
        source = as_included(path)
        for name in re.findall(r'^\s*#\s*include "(.+?)"', (root / path).read_text(), re.MULTILINE):
            beside = PurePosixPath((root / source.parent / name).resolve().relative_to(root.resolve()))
            yield source, beside if beside in known else PurePosixPath(name)


def parting(first, second):
    """The two folders in which the ways to these files part."""
    first, second = first.parent.parts, second.parent.parts
    shared = next((i for i, (a, b) in enumerate(zip(first, second)) if a != b), min(len(first), len(second)))
    return "/".join(first[:shared + 1]), "/".join(second[:shared + 1])


def find_cycle(root, paths):
    """One line for each step of a cycle, or none."""
    # A folder's own files are a node among its subfolders, and the whole folder is one among its siblings.
    graphs = defaultdict(lambda: defaultdict(dict))
    for source, target in includes(root, paths):
        user, used = parting(source, target)
        if user != used:
            level = max(user.count("/"), used.count("/"))
            graphs[level][user].setdefault(used, f"{source} includes {target}")
    for graph in graphs.values():
        try:
            graphlib.TopologicalSorter(graph).prepare()
        except graphlib.CycleError as error:
            cycle = error.args[1][::-1]
            return [graph[user][used] for user, used in zip(cycle, cycle[1:])]
    return []


def main(root):
    listed = subprocess.check_output(["git", "ls-files", "--cached", "--others", "--exclude-standard", "*.h", "*.cpp",
                                      "*.h.j2", "*.cpp.j2"], cwd=root, text=True).splitlines()
    if cycle := find_cycle(root, [path for path in listed if (root / path).exists()]):
        sys.exit("these folders include each other; includes have to run one way:\n  " + "\n  ".join(cycle))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
