"""Reads the registry folder's tables, chooses among their patterns, and notices those that match nothing."""

import functools
import re
import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from .registry import Prototype

HOOK_PHASES = ("first", "before", "after")


class GeneratorError(Exception):
    pass


@functools.cache
def _for_parameter(pattern: str) -> str:
    # The separator is a dot that does not start ".*".
    return re.sub(r"\.(?!\*)", " ", pattern)


class Overlay:
    def __init__(self, folder: Path) -> None:
        self.data: dict[str, Any] = tomllib.loads((folder / "overlay.toml").read_text())
        self.extensions: list[str] = sorted(re.sub(r"#.*", "", (folder / "extensions.txt").read_text()).split())
        self.rules: dict[str, Any] = tomllib.loads((folder / "rules.toml").read_text())
        self.given: dict[str, Any] = tomllib.loads((folder / "given.toml").read_text())
        self.history: dict[str, Any] = tomllib.loads((folder / "history.toml").read_text())
        self.state_table: str = (folder / "state.txt").read_text()
        self.command_table: str = (folder / "commands.txt").read_text()
        self._pointer_rules = {_for_parameter(key): rule for key, rule in self.data["pointers"].items()}
        self._commands: list[str] = []
        self._parameters: list[str] = []
        self._used: set[str] = set()
        self._compiled: dict[str, re.Pattern[str]] = {}
        self._reach: dict[str, set[str]] = {}

    def set_commands(self, commands: Iterable[Prototype]) -> None:
        """Those among which one pattern is narrower than another."""
        for command in commands:
            self._commands.append(command.name)
            self._parameters += [f"{command.name} {parameter.name}" for parameter in command.parameters]

    def matches(self, pattern: str, name: str) -> bool:
        if pattern not in self._compiled:
            self._compiled[pattern] = re.compile(pattern)
        if self._compiled[pattern].fullmatch(name) is None:
            return False
        self._used.add(pattern)
        return True

    def choose(self, table: dict[str, str], name: str) -> str | None:
        """The value whose pattern matches. Of several, one has to be an exception to each of the others."""
        found = [pattern for pattern in table if self.matches(pattern, name)]
        if len(found) < 2:
            return table[found[0]] if found else None
        for pattern in set(found) - self._reach.keys():
            subjects = self._parameters if " " in name else self._commands
            self._reach[pattern] = set(filter(self._compiled[pattern].fullmatch, subjects))
        for pattern in found:
            if all(self._reach[pattern] < self._reach[other] for other in found if other != pattern):
                return table[pattern]
        raise GeneratorError(f"gl{name} matches {' and '.join(map(repr, sorted(found)))}, and none of them lies "
                             "wholly within the others; narrow one")

    def lists(self, section: str, key: str, command: str) -> bool:
        return any([self.matches(pattern, command) for pattern in self.data[section][key]])

    def key_for(self, table: dict[str, list[str]], name: str) -> str:
        """The key whose list of patterns matches, or nothing."""
        keys = sorted(key for key, patterns in table.items() if any([self.matches(each, name) for each in patterns]))
        if len(keys) > 1:
            raise GeneratorError(f"overlay.toml: gl{name} is under both {keys[0]} and {keys[1]}")
        return keys[0] if keys else ""

    def hooks(self, side: str, command: str) -> dict[str, str]:
        return {phase: self.key_for(self.data[side][phase], command) for phase in HOOK_PHASES}

    def hook_names(self, side: str) -> list[str]:
        return sorted(name for phase in HOOK_PHASES for name in self.data[side][phase])

    def key_for_parameter(self, table: dict[str, str], command: str, parameter: str) -> str:
        return self.key_for({key: [_for_parameter(each)] for key, each in table.items()}, f"{command} {parameter}")

    def pointer_rule(self, command: str, parameter: str) -> str | None:
        return self.choose(self._pointer_rules, f"{command} {parameter}")

    def unused_patterns(self) -> list[str]:
        return sorted(self._compiled.keys() - self._used)
