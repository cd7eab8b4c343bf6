"""Fills in the C++ of given.toml for one command."""

import re
from dataclasses import dataclass

from .overlay import GeneratorError, Overlay
from .registry import Prototype

# Each is also the method of Given that runs the statements.
TABLES = ("always", "listed", "now", "pointer_state")


@dataclass
class GivenCode:
    """A text is empty where no pattern matches."""

    room: str = ""
    table: str = ""
    statements: str = ""


def find_given(command: Prototype, overlay: Overlay) -> GivenCode:
    names = [parameter.name for parameter in command.parameters]
    dimensions = re.search(r"([123])D", command.name)
    defaults = {**overlay.given["defaults"], "dimensions": dimensions[1] if dimensions else "2",
                "enables": str(command.name.startswith("Enable")).lower()}

    def text_in(table: str) -> str:
        text = " ".join((overlay.choose(overlay.given[table], command.name) or "").split())
        text = re.sub(r"@(\w+)", lambda word: str(overlay.given["phrases"][word[1]]), text)
        text = re.sub(r"\$(-?\d+)", lambda number: names[int(number[1])], text)
        return re.sub(r"\w+", lambda word: word[0] if word[0] in names else defaults.get(word[0], word[0]), text)

    found = [(table, text) for table in TABLES if (text := text_in(table))]
    if len(found) > 1:
        raise GeneratorError(f"given.toml: gl{command.name} is in both [{found[0][0]}] and [{found[1][0]}]")
    return GivenCode(text_in("room"), *(found[0] if found else ()))
