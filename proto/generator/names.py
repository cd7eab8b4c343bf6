"""Finds the parameters and the results that are names of objects or locations, which the server translates."""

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


def _kind_by(role: str, name: str, overlay: Overlay) -> str:
    table = {kind: [patterns[role]] for kind, patterns in overlay.data["names"].items() if role in patterns}
    kind = overlay.key_for(table, name)
    return kind and kind_constant(kind)


def find_naming(command: Prototype, overlay: Overlay) -> Naming:
    naming = Naming()
    kinds = overlay.data["names"]
    typed = overlay.data["typed_names"]
    for parameter in command.parameters:
        def key_in(table: dict[str, str]) -> str:
            return overlay.key_for_parameter(table, command.name, parameter.name)

        if parameter.item_type in ("GLuint", "GLhandleARB"):
            if kind := key_in({kind: patterns["parameters"] for kind, patterns in kinds.items()}):
                naming.kinds[parameter.name] = kind_constant(kind)
            if key := key_in({key: key for key in typed}):
                naming.kinds[parameter.name] = f"kind_of_object({typed[key]})"
        if kind := key_in(overlay.data["locations"]):
            naming.locations[parameter.name] = kind_constant(kind, "LocationKind")
    naming.generates, naming.deletes = (_kind_by(role, command.name, overlay) for role in ("generate", "delete"))
    naming.links = overlay.lists("linking", "commands", command.name)
    if not any(parameter.type == "void **" for parameter in command.parameters):
        naming.query = overlay.key_for(overlay.data["name_queries"], command.name)
    return naming


def name_results(registry: Registry, overlay: Overlay) -> dict[int, str]:
    """The pnames whose value is a name."""
    return {value: kind for name, value in registry.enums.items() if (kind := _kind_by("results", name, overlay))}
