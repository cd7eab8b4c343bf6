"""Reads the layouts that overlay.toml declares for commands that do not travel as their C parameters."""

import re
from dataclasses import dataclass

from .overlay import GeneratorError
from .registry import Parameter


@dataclass
class OwnLayout:
    """`same_as` names the command whose layout this one shares. With `has_rest`, a list follows the parameters."""

    parameters: list[Parameter]
    reply: list[Parameter]
    has_rest: bool
    same_as: str = ""


def _fields(text: str, command: str) -> list[Parameter]:
    fields = []
    for declaration in filter(None, map(str.strip, text.split(","))):
        match = re.fullmatch(r"(\w+)(?::(\w+))? (\w+)", declaration)
        if not match:
            raise GeneratorError(f"overlay.toml: `{declaration}` in the layout of {command} is not TYPE[:GROUP] NAME")
        fields.append(Parameter(match[1], match[3], group=match[2]))
    return fields


def read_layouts(declared: dict[str, str]) -> dict[str, OwnLayout]:
    layouts: dict[str, OwnLayout] = {}
    # Those that borrow another's parameters come last.
    for name, text in sorted(declared.items(), key=lambda item: (item[1] in declared, item[0])):
        if other := layouts.get(text):
            layouts[name] = OwnLayout(other.parameters, [], other.has_rest, text)
            continue
        parameters, _, reply = (part.strip() for part in text.partition("->"))
        layouts[name] = OwnLayout(_fields(parameters.removesuffix("..."), name), _fields(reply, name),
                                  parameters.endswith("..."))
    return layouts
