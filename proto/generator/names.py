"""Finds the parameters and the results that are names of objects or locations, which the server translates."""

import re
from dataclasses import dataclass, field

from .overlay import Overlay
from .registry import Prototype, Registry


def kind_constant(kind: str, enum: str = "ObjectKind") -> str:
    return f"{enum}::k" + kind.title().replace("_", "")


@dataclass
class Naming:
    """`kinds` and `locations` map a parameter to its kind, in C++. `query` is a key of the overlay's name_queries."""

    kinds: dict[str, str] = field(default_factory=dict)
    locations: dict[str, str] = field(default_factory=dict)
    links: bool = False
    generates: str = ""
    deletes: str = ""
    query: str = ""


def find_naming(command: Prototype, overlay: Overlay) -> Naming:
    naming = Naming()
    for kind, patterns in overlay.data["names"].items():
        for parameter in command.parameters:
            if parameter.item_type in ("GLuint", "GLhandleARB") and overlay.matches_parameter(
                    patterns["parameters"], command.name, parameter.name):
                naming.kinds.setdefault(parameter.name, kind_constant(kind))
        if re.fullmatch(patterns["generate"], command.name):
            naming.generates = kind_constant(kind)
        if re.fullmatch(patterns.get("delete", ""), command.name):
            naming.deletes = kind_constant(kind)
    for key, typed_by in overlay.data["typed_names"].items():
        for parameter in command.parameters:
            if overlay.matches_parameter(key, command.name, parameter.name):
                naming.kinds[parameter.name] = f"kind_of_object({typed_by})"
    for kind, pattern in overlay.data["locations"].items():
        for parameter in command.parameters:
            if overlay.matches_parameter(pattern, command.name, parameter.name):
                naming.locations[parameter.name] = kind_constant(kind, "LocationKind")
    naming.links = overlay.lists("linking", "commands", command.name)
    if not any(parameter.type == "void **" for parameter in command.parameters):
        naming.query = next((key for key in overlay.data["name_queries"]
                             if overlay.lists("name_queries", key, command.name)), "")
    return naming


def name_results(registry: Registry, overlay: Overlay) -> dict[int, str]:
    """The pnames whose value is a name."""
    return {value: kind_constant(kind) for kind, patterns in overlay.data["names"].items()
            for name, value in registry.enums.items() if re.fullmatch(patterns["results"], name)}
