"""Joins the registry and the overlay into the commands that the templates print."""

import re
from dataclasses import dataclass, field

from .command_rows import CommandRow, read_rows
from .given import GivenCode, find_given
from .history import HistoryRule, make_history_rule
from .layouts import OwnLayout, read_layouts
from .names import Naming, find_naming, name_results
from .overlay import GeneratorError, Overlay
from .pointers import Field, make_field
from .registry import Prototype, Registry, parse_prototype
from .rules import Rule, make_rule, share_bodies
from .state import StateRow, read_state_table


@dataclass
class Command:
    """`layout` is generated, raw, draw or none (the command is never sent as itself)."""

    prototype: Prototype
    layout: str
    fields: list[Field] = field(default_factory=list)
    aliases: list[str] = field(default_factory=list)
    is_gl: bool = True
    sent_as: str = ""
    opcode: int = 0
    client_handled: bool = False
    client_tracked: bool = False
    server_handled: bool = False
    row: CommandRow = CommandRow()
    own: OwnLayout | None = None
    naming: Naming = field(default_factory=Naming)
    rule: Rule = field(default_factory=Rule)
    hooks: dict[str, dict[str, str]] = field(default_factory=dict)
    given: GivenCode = field(default_factory=GivenCode)
    history: HistoryRule | None = None

    @property
    def name(self) -> str:
        return self.prototype.name

    @property
    def result(self) -> str:
        return self.prototype.result

    @property
    def declared(self) -> list[str]:
        return [f"{p.type} {p.name}" for p in self.prototype.parameters]

    @property
    def passed(self) -> list[str]:
        return [p.name for p in self.prototype.parameters]

    @property
    def inline_fields(self) -> list[Field]:
        return [f for f in self.fields if f.kind != "sized"]

    @property
    def sized_fields(self) -> list[Field]:
        return [f for f in self.fields if f.kind == "sized"]

    @property
    def has_reply(self) -> bool:
        return self.result != "void" or any(p.is_output for p in self.prototype.parameters)

    @property
    def is_simple(self) -> bool:
        """It has a constant size and no reply."""
        return not self.has_reply and not self.sized_fields

    @property
    def has_opcode(self) -> bool:
        return self.layout != "none" and self.sent_as == self.name

    @property
    def khronos_opcode(self) -> int | None:
        """Khronos's opcode, for GL 1.x commands whose GLX layout is just their parameters in order."""
        opcode = self.prototype.render_opcode
        if opcode is None or self.layout != "generated" or not self.is_simple:
            return None
        # GLX moves doubles to the front.
        doubles = {"GLdouble" in f.parameter.type or "GLclampd" in f.parameter.type for f in self.fields}
        return opcode if len(doubles) <= 1 and (opcode <= 230 or 4096 <= opcode <= 4134) else None


@dataclass
class Model:
    commands: list[Command]
    extensions: list[str]
    not_relayed: list[str]
    registry: Registry
    overlay: Overlay
    state: list[StateRow]
    # The distinct bodies of the rules' functions.
    rule_bodies: list[str]

    def rows_set_by(self, command: Command) -> list[StateRow]:
        return [row for row in self.state if any(re.fullmatch(each.commands, command.name) for each in row.setters)]

    @property
    def name_results(self) -> dict[int, str]:
        return name_results(self.registry, self.overlay)

    @property
    def constants(self) -> list[int]:
        names = re.compile(self.overlay.data["constants"]["names"])
        return sorted(
            {value for name, value in self.registry.enums.items() if names.fullmatch(name) and value < 0x10000}
        )


def _layout(name: str, overlay: Overlay) -> str:
    if overlay.lists("client", "only", name):
        return "none"
    if overlay.lists("server", "draws", name):
        return "draw"
    return "raw" if name in overlay.data["layouts"] else "generated"


def _command(prototype: Prototype, overlay: Overlay) -> Command:
    name = prototype.name
    command = Command(prototype, _layout(name, overlay), sent_as=name)
    command.client_handled = overlay.lists("client", "handled", name) or command.layout != "generated"
    command.client_tracked = overlay.lists("client", "tracked", name)
    command.server_handled = overlay.lists("server", "handled", name)
    command.naming = find_naming(prototype, overlay)
    command.given = find_given(prototype, overlay)
    command.hooks = {side: overlay.hooks(side, name) for side in ("client", "server")}
    if command.layout == "generated":
        if "*" in prototype.result or prototype.result == "GLsync":
            raise GeneratorError(f"gl{name} returns an address; it has to be written by hand")
        command.fields = [make_field(prototype, parameter, overlay) for parameter in prototype.parameters]
    return command


def _relayed_names(registry: Registry, overlay: Overlay) -> set[str]:
    for extension, declarations in overlay.data["added"].items():
        prototypes = {p.name: p for p in map(parse_prototype, declarations)}
        registry.prototypes.update(prototypes)
        registry.extensions[extension] = set(prototypes)
    names = registry.core.union(*(registry.extensions.get(name, set()) for name in overlay.extensions))
    return {name for name in names if not overlay.lists("left_out", "commands", name)}


def _state_rows(commands: dict[str, Command], overlay: Overlay) -> None:
    for name, row in sorted(read_rows(overlay.command_table, set(commands)).items()):
        command = commands[name]
        command.row = row
        if row.has_given != bool(command.given.room or command.given.statements):
            raise GeneratorError(f"gl{name} has `given` in commands.txt, but no line in given.toml" if row.has_given
                                 else f"gl{name} matches a line of given.toml, but has no `given` in commands.txt")
        if "writes" in row.mappings and command.rule.kind != "unknown" and not command.rule.apply:
            raise GeneratorError(f"gl{name} has `writes` in commands.txt, but its rule in rules.toml has no effects")
        if "own" in row.mappings and not (command.client_handled or command.client_tracked):
            raise GeneratorError(f"gl{name} has `own` in commands.txt, but overlay.toml gives it no code of its own")


def build_model(registry: Registry, overlay: Overlay) -> Model:
    names = _relayed_names(registry, overlay)
    prototypes = [registry.prototypes[name] for name in sorted(names) if registry.prototypes[name].alias not in names]
    overlay.set_commands(prototypes)
    commands = {prototype.name: _command(prototype, overlay) for prototype in prototypes}
    not_relayed = []
    for name, prototype in sorted(registry.prototypes.items()):
        target = prototype
        while target.name not in commands and target.alias:
            target = registry.prototypes[target.alias]
        if target.name not in commands:
            not_relayed.append(name)
        elif target is not prototype:
            commands[target.name].aliases.append(name)
    for command in commands.values():
        vector = commands.get(command.prototype.vector_form or "")
        if vector and vector.khronos_opcode:
            command.sent_as = vector.name
    state = read_state_table(overlay.state_table, registry.enums)
    for command in commands.values():
        command.rule = make_rule(command.prototype, command.fields, command.naming, state, overlay)
    bodies = share_bodies([command.rule for command in commands.values()])
    layouts = read_layouts(overlay.data["layouts"])
    for names_of_kind, layout in ((layouts, "raw"), (overlay.data["server"]["khronos_draws"], "draw")):
        for name in names_of_kind:
            commands.setdefault(name, Command(Prototype(name, "void", []), layout, is_gl=False, sent_as=name))
            commands[name].own = layouts.get(name)
    _state_rows(commands, overlay)
    for command in commands.values():
        if command.has_opcode:
            inline = ([(parameter, 1) for parameter in command.own.parameters] if command.own else
                      [(f.parameter, f.count * (f.kind != "address")) for f in command.inline_fields])
            command.history = make_history_rule(command.name, inline, command.naming, overlay)
    if unused := overlay.unused_patterns():
        raise GeneratorError(f"the registry folder: nothing matches {', '.join(unused)}")
    return Model(list(commands.values()), overlay.extensions, not_relayed, registry, overlay, state, bodies)
