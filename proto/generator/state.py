"""Reads state.txt, the table of glGet names."""

import re
from dataclasses import dataclass

from .overlay import GeneratorError

TYPES = ("int", "bool", "cap", "float", "color", "raw", "matrix")
FLAGS = ("unit", "fixed_unit", "draw", "read", "vertex", "transposed")
MODES = ("=", "args", "edit", "unknown", "named", "abandon")


@dataclass
class Setter:
    """`commands` is a pattern. `values`, `exact_if` and `when` are C++, in which $0 is the first parameter."""

    commands: str
    mode: str
    values: str
    exact_if: str
    when: str


@dataclass
class StateRow:
    name: str
    value: int
    type: str
    count: int
    flags: list[str]
    groups: list[str]
    setters: list[Setter]


def _setter(text: str) -> Setter:
    match = re.fullmatch(r"(\S+) (\S+) ?(.*?)(?: ?if (.*?))?(?: ?when (.*))?", text)
    if not match or match[2] not in MODES:
        raise GeneratorError(f"state.txt: `{text}` is not COMMANDS MODE [VALUES] [if CONDITION] [when CONDITION]")
    return Setter(match[1], match[2], match[3], match[4] or "", match[5] or "")


def _expanded(names: str) -> list[str]:
    """LIGHT{0,1} stands for LIGHT0 and LIGHT1."""
    found = []
    for name in names.split():
        if match := re.fullmatch(r"(.*?)\{(.*?)\}(.*)", name):
            found += _expanded(" ".join(match[1] + part + match[3] for part in match[2].split(",")))
        else:
            found.append(name)
    return found


def read_state_table(text: str, enums: dict[str, int]) -> list[StateRow]:
    rows: dict[int, StateRow] = {}
    # An indented line continues the row above it.
    for line in re.sub(r"\n +", " ", re.sub(r"(?m)^#.*\n", "", text)).splitlines():
        if not line:
            continue
        names, shape, groups, setters = (column.strip() for column in re.split(r" \|(?= |$)", line))
        kind, *flags = shape.split()
        count = int(flags.pop(0)) if flags and flags[0].isdigit() else 16 if kind == "matrix" else 1
        if kind not in TYPES or not set(flags) <= set(FLAGS):
            raise GeneratorError(f"state.txt: `{shape}` is not a type, a count and flags")
        for name in _expanded(names):
            value = enums.get(f"GL_{name}")
            if value is None or value in rows:
                raise GeneratorError(f"state.txt: GL_{name} is unknown, or has two rows")
            rows[value] = StateRow(name, value, kind, count, flags, groups.split(),
                                   [_setter(each.strip()) for each in setters.split(";") if each.strip()])
    return [rows[value] for value in sorted(rows)]
