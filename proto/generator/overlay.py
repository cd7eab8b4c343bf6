"""Reads the overlay and the list of relayed extensions, and notices patterns that match nothing."""

import re
import tomllib
from pathlib import Path
from typing import Any


class Overlay:
    def __init__(self, folder: Path) -> None:
        self.data: dict[str, Any] = tomllib.loads((folder / "overlay.toml").read_text())
        self.extensions: list[str] = sorted(re.sub(r"#.*", "", (folder / "extensions.txt").read_text()).split())
        self._offered: set[str] = set()
        self._used: set[str] = set()
        self._compiled: dict[str, re.Pattern[str]] = {}

    def _matches(self, pattern: str, name: str) -> bool:
        if pattern not in self._compiled:
            self._compiled[pattern] = re.compile(pattern)
        found = self._compiled[pattern].fullmatch(name) is not None
        (self._used if found else self._offered).add(pattern)
        return found

    def lists(self, section: str, key: str, command: str) -> bool:
        return any([self._matches(pattern, command) for pattern in self.data[section][key]])

    def hooks(self, side: str, when: str, command: str) -> list[str]:
        return [hook for hook, patterns in self.data[side][when].items()
                if any([self._matches(pattern, command) for pattern in patterns])]

    def hook_names(self, side: str) -> list[str]:
        return [*self.data[side]["before"], *self.data[side]["after"]]

    def pointer_rule(self, command: str, parameter: str) -> str | None:
        for key, rule in self.data["pointers"].items():
            # The separator is the last dot that does not start ".*".
            if self._matches(re.sub(r"\.(?!\*)(?!.*\.(?!\*))", " ", key), f"{command} {parameter}"):
                return str(rule)
        return None

    def unused_patterns(self) -> list[str]:
        return sorted(self._offered - self._used)
