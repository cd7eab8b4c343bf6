"""Fills in the C++ of given.toml for one command."""

import re

from .overlay import Overlay
from .registry import Prototype


def find_given(command: Prototype, overlay: Overlay) -> dict[str, str]:
    """The text from each of the tables room, listed and now. It is empty where no pattern matches."""
    names = [parameter.name for parameter in command.parameters]
    dimensions = re.search(r"([123])D", command.name)
    defaults = {**overlay.given["defaults"], "dimensions": dimensions[1] if dimensions else "2",
                "enables": str(command.name.startswith("Enable")).lower()}

    def fill(text: str) -> str:
        text = re.sub(r"@(\w+)", lambda word: str(overlay.given["phrases"][word[1]]), " ".join(text.split()))
        text = re.sub(r"\$(-?\d+)", lambda number: names[int(number[1])], text)
        return re.sub(r"\w+", lambda word: word[0] if word[0] in names else defaults.get(word[0], word[0]), text)

    return {table: next((fill(text) for pattern, text in overlay.given[table].items()
                         if overlay.matches(pattern, command.name)), "")
            for table in ("room", "listed", "now")}
