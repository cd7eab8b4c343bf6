"""Reads commands.txt, which states what each command means for images, for given memory and for mappings."""

import re
import textwrap
from dataclasses import dataclass

from .overlay import GeneratorError

SUFFIX = r"([1-4](x[2-4]|D)?)?(N?(u?[bsi]|u?i64|[fdhx]))?v?"
MAPPING_WORDS = {"reads", "writes", "own"}


@dataclass(frozen=True)
class CommandRow:
    effect: str = "state"
    has_given: bool = False
    mappings: frozenset[str] = frozenset()


def _parse(line: str) -> tuple[CommandRow, list[str]]:
    columns = [column.strip() for column in line.split("|")]
    if len(columns) != 4 or not columns[0].isidentifier() or columns[1] not in ("given", "-"):
        raise GeneratorError(f"commands.txt: `{line[:60]}` is not EFFECT | GIVEN | MAPPINGS | COMMANDS")
    mappings = frozenset(word.strip() for word in columns[2].split(",")) - {"-"}
    if not mappings <= MAPPING_WORDS:
        raise GeneratorError(f"commands.txt: `{columns[2]}` is not among {', '.join(sorted(MAPPING_WORDS))} and -")
    return CommandRow(columns[0], columns[1] == "given", mappings), columns[3].split()


def read_rows(text: str, names: set[str]) -> dict[str, CommandRow]:
    rows: dict[str, CommandRow] = {}
    for line in filter(str.strip, re.split(r"\n(?![ \t])", re.sub(r"#.*", "", text))):
        row, words = _parse(line)
        for word in words:
            pattern = re.compile(re.escape(word).replace(r"\*", SUFFIX))
            found = list(filter(pattern.fullmatch, names)) if "*" in word else list({word} & names)
            if not found:
                raise GeneratorError(f"commands.txt: {word} is no relayed command")
            for name in found:
                if rows.setdefault(name, row) is not row:
                    raise GeneratorError(f"commands.txt: gl{name} is in two rows")
    if missing := sorted(names - rows.keys()):
        line = textwrap.fill(f"state | - | - | {' '.join(missing)}", 120, subsequent_indent="  ")
        raise GeneratorError(
            f"nothing states the effects of gl{missing[0]}{' and others' if missing[1:] else ''}. If a command touches "
            "no pixels, sets no size of the program's memory and uses no buffer, this line in "
            f"proto/registry/commands.txt says so. The head of that file has the words for any other.\n{line}")
    return rows
