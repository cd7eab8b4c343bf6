"""Reads commands, versions and extensions from Khronos's gl.xml."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree import ElementTree

# Types that only the ES headers define.
ES_TYPES = {"GLclampx": "GLfixed", "GLDEBUGPROCKHR": "GLDEBUGPROC"}


@dataclass
class Parameter:
    type: str
    name: str
    length: str | None = None
    group: str | None = None

    @property
    def is_pointer(self) -> bool:
        return "*" in self.type

    @property
    def is_output(self) -> bool:
        return self.is_pointer and not self.type.startswith("const")

    @property
    def item_type(self) -> str:
        """What the pointer points at."""
        return re.sub(r"^const |\s*(const)?\s*\*$", "", self.type)


@dataclass
class Prototype:
    name: str
    result: str
    parameters: list[Parameter]
    alias: str | None = None
    vector_form: str | None = None
    render_opcode: int | None = None


@dataclass
class Registry:
    prototypes: dict[str, Prototype] = field(default_factory=dict)
    core: set[str] = field(default_factory=set)
    extensions: dict[str, set[str]] = field(default_factory=dict)
    enums: dict[str, int] = field(default_factory=dict)
    # The names of the values that a kind of parameter takes. Of several names for a value, the shortest is kept.
    groups: dict[str, dict[int, str]] = field(default_factory=dict)


def parse_prototype(text: str) -> Prototype:
    """Reads a C declaration without the gl prefix."""
    match = re.fullmatch(r"(.+?) (\w+)\((.*)\)", text)
    if not match:
        raise ValueError(f"not a C declaration: {text}")
    pairs = re.findall(r"\s*([^,]+?)\s*(\w+)\s*(?:,|$)", match[3])
    return Prototype(match[2], match[1], [Parameter(kind, name) for kind, name in pairs])


def _declaration(element: ElementTree.Element) -> tuple[str, str]:
    name = element.findtext("name", "")
    kind = "".join(element.itertext()).rsplit(name, 1)[0].strip()
    return ES_TYPES.get(kind, kind), name


def _related(element: ElementTree.Element, tag: str) -> str | None:
    child = element.find(tag)
    return None if child is None else child.attrib["name"][2:]


def _prototype(element: ElementTree.Element) -> Prototype:
    result, name = _declaration(element.findall("proto")[0])
    parameters = [Parameter(*_declaration(p), p.get("len"), p.get("group")) for p in element.findall("param")]
    opcodes = [int(g.attrib["opcode"]) for g in element.findall("glx[@type='render']") if "name" not in g.attrib]
    return Prototype(name[2:], result, parameters, _related(element, "alias"), _related(element, "vecequiv"),
                     opcodes[0] if opcodes else None)


def _required(element: ElementTree.Element, es_only: bool) -> set[str]:
    blocks = [block for block in element.findall("require") if not (es_only and block.get("api") == "gl")]
    return {command.attrib["name"][2:] for block in blocks for command in block.findall("command")}


def load_registry(path: Path) -> Registry:
    root = ElementTree.parse(path).getroot()
    registry = Registry()
    for element in root.findall("commands/command"):
        prototype = _prototype(element)
        registry.prototypes[prototype.name] = prototype
    for element in root.findall("feature"):
        if element.get("api") != "glsc2":
            registry.core |= _required(element, False)
    for element in root.findall("extensions/extension"):
        name = element.attrib["name"][3:]
        # Drivers offer OES extensions in ES contexts, which lack the parts written for desktop GL.
        registry.extensions[name] = _required(element, name.startswith("OES_"))
    for element in root.findall("enums/enum"):
        name, value = element.attrib["name"], int(element.attrib["value"], 0)
        registry.enums[name] = value
        # The unnamed group has the values that are large enough to mean one thing everywhere.
        is_token = 0x200 <= value <= 0xFFFF and "_BIT" not in name.removesuffix("_BITS").replace("_BITMAP", "")
        for group in [*filter(None, element.get("group", "").split(",")), *([""] if is_token else [])]:
            names = registry.groups.setdefault(group, {})
            if 0 <= value <= 0xFFFFFFFF and len(name) < len(names.get(value, name + "_")):
                names[value] = name
    return registry
