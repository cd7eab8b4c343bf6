"""Reads the overlay and the list of relayed extensions, and notices patterns that match nothing."""

import re
import tomllib
from pathlib import Path
from typing import Any


class Overlay:
    def __init__(self, folder: Path) -> None:
        self.data: dict[str, Any] = tomllib.loads((folder / "overlay.toml").read_text())
        self.extensions: list[str] = sorted(re.sub(r"#.*", "", (folder / "extensions.txt").read_text()).split())
        self.rules: dict[str, Any] = tomllib.loads((folder / "rules.toml").read_text())
        self.given: dict[str, Any] = tomllib.loads((folder / "given.toml").read_text())
        self.state_table: str = (folder / "state.txt").read_text()
        self._offered: set[str] = set()
        self._used: set[str] = set()
        self._compiled: dict[str, re.Pattern[str]] = {}

    def matches(self, pattern: str, name: str) -> bool:
        if pattern not in self._compiled:
            self._compiled[pattern] = re.compile(pattern)
        found = self._compiled[pattern].fullmatch(name) is not None
        (self._used if found else self._offered).add(pattern)
        return found

    def lists(self, section: str, key: str, command: str) -> bool:
        return any([self.matches(pattern, command) for pattern in self.data[section][key]])

    def hooks(self, side: str, when: str, command: str) -> list[str]:
        return [hook for hook, patterns in self.data[side][when].items()
                if any([self.matches(pattern, command) for pattern in patterns])]

    def hook_names(self, side: str) -> list[str]:
        return [*self.data[side]["before"], *self.data[side]["after"]]

    def matches_parameter(self, pattern: str, command: str, parameter: str) -> bool:
        # The separator is a dot that does not start ".*".
        return self.matches(re.sub(r"\.(?!\*)", " ", pattern), f"{command} {parameter}")

    def pointer_rule(self, command: str, parameter: str) -> str | None:
        rules = self.data["pointers"].items()
        return next((str(rule) for key, rule in rules if self.matches_parameter(key, command, parameter)), None)

    def unused_patterns(self) -> list[str]:
        return sorted(self._offered - self._used)
