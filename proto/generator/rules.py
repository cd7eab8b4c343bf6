"""Turns rules.toml and the state table's setters into the C++ that predicts each command."""

import re
from dataclasses import dataclass, field

from .names import Naming
from .overlay import GeneratorError, Overlay
from .pointers import Field
from .registry import Parameter, Prototype
from .state import Setter, StateRow

REAL_TYPES = ("GLfloat", "GLdouble", "GLclampf", "GLclampd", "GLfixed")


@dataclass
class Rule:
    """`kind` is none (no code runs), vertex, command, query or unknown. The bodies are C++ statements."""

    kind: str = "none"
    check: str = ""
    apply: str = ""
    keep: str = ""
    # For a vertex call: the condition under which it cannot fail.
    valid: str = "true"
    listing: str = "kMaybe"
    in_begin_end: bool = False
    body_numbers: dict[str, int] = field(default_factory=dict)


def _positional(text: str, command: Prototype) -> str:
    text = text.replace("$*", ", ".join(p.name for p in command.parameters))
    return re.sub(r"\$(-?\d)", lambda match: command.parameters[int(match[1])].name, text)


def _with_prediction(text: str) -> str:
    """Every word of the rules takes the Prediction first."""
    return re.sub(r"(?<![\w:.>])(?!if\b|static_cast)([a-z][a-z_0-9]*)\((\)?)",
                  lambda match: f"{match[1]}(call{')' if match[2] else ', '}", text)


def _item_count(field: Field) -> str | None:
    if field.kind == "fixed":
        return str(field.count)
    return field.arguments if field.rule in ("array", "optional") else None


def _hashed(parameter: Parameter, fields: list[Field]) -> str | None:
    """The statement that makes a key depend on the whole of a parameter."""
    if not parameter.is_pointer:
        return f"call.depend({parameter.name});"
    field = next((f for f in fields if f.parameter is parameter), None)
    if field is not None and (count := _item_count(field)):
        return f"call.depend_on_array({parameter.name}, {count});"
    if field is not None and field.rule == "text":
        return f"call.depend_on_text({parameter.name}, {field.arguments});"
    return None


def _state_effect(row: StateRow, setter: Setter) -> str:
    name = f"0x{row.value:X}"
    if setter.mode == "named":
        return "set_named(Values(pname, $-1, is_fixed));"
    effect = f"set_state({name}, {{{setter.values}}});" if setter.mode == "=" else f"set_{setter.mode}({name});"
    if setter.exact_if:
        effect = f"if ({setter.exact_if}) {effect} else set_args({name});"
    return f"if ({setter.when}) {{ {effect} }}" if setter.when else effect


def _state_effects(command: Prototype, state: list[StateRow], overlay: Overlay) -> str:
    effects = [_state_effect(row, setter) for row in state for setter in row.setters
               if overlay.matches(setter.commands, command.name)]
    return " ".join(dict.fromkeys(effects))


def _words(text: str) -> set[str]:
    return set(re.findall(r"(?<![\w.:])\w+\b(?!\()", text))


def _body(statements: str, command: Prototype, fields: list[Field], defaults: dict[str, str]) -> str:
    if not statements.strip():
        return ""
    names = [p.name for p in command.parameters]
    used = _words(statements)
    # An upload is only looked at once it has been sent, and so is known to be readable.
    guards = [f"call.need({f.parameter.name}, {count}, {str(f.rule == 'optional').lower()});"
              for f in fields if f.parameter.name in used - {"data"} and not f.parameter.is_output
              and (count := _item_count(f))]
    used |= _words(" ".join(guards))
    head = [f"[[maybe_unused]] const auto {p.name} = words[{i}].as<{p.type}>();"
            for i, p in enumerate(command.parameters) if p.name in used]
    head += [f"constexpr auto {name} = {value};" for name, value in sorted(defaults.items())
             if name in used - set(names)]
    return " ".join([*head, *guards, statements])


def _checks(text: str, command: Prototype, fields: list[Field]) -> str:
    """A parameter that the rule does not mention counts with its exact value."""
    mentioned = _words(text)
    rest = []
    for parameter in command.parameters:
        is_real = parameter.item_type in REAL_TYPES
        if parameter.name in mentioned or "anything" in mentioned or (is_real and "reals" in mentioned):
            continue
        if parameter.is_output:
            rest.append(f"call.depend({parameter.name} != nullptr);")
            continue
        if not (statement := _hashed(parameter, fields)):
            raise GeneratorError(f"rules.toml: the rule of gl{command.name} has to mention `{parameter.name}`")
        rest.append(statement)
    text = re.sub(r"\b(anything|reals)\b;?|\bany\([^)]*\);?", "", text).strip()
    return " ".join([*rest, _with_prediction(text + ";" if text else "")])


def _effects(text: str, command: Prototype, fields: list[Field]) -> str:
    if not text.strip():
        return ""
    hashed = [statement.replace("call.depend", "call.arguments.add", 1).replace("_on_", "_")
              for parameter in command.parameters if (statement := _hashed(parameter, fields))]
    uses_arguments = re.search(r"\b(set_(state|args|edit|named)|\w*_by_arguments)\(", text)
    return " ".join([*(hashed if uses_arguments else []), _with_prediction(text)])


def _kept(rule: Rule, fields: list[Field]) -> str:
    """A display list keeps a copy of each array that the rule reads."""
    reads = rule.check + rule.apply
    counts = [(i, f.parameter.name, _item_count(f)) for i, f in enumerate(fields) if not f.parameter.is_output]
    kept = [f"call.keep({i}, {name}, {count});" for i, name, count in counts if count and name in _words(reads)]
    return "call.keep_nothing();" if "_text(" in reads else " ".join(kept)


def _traits(command: Prototype, naming: Naming) -> dict[str, str]:
    dimensions = re.search(r"([123])D", command.name)
    has_depth = any(p.name == "depth" for p in command.parameters)
    return {"kind": naming.generates or naming.deletes,
            "dimensions": dimensions[1] if dimensions else "3" if has_depth else "2",
            "is_ext": str(command.name.endswith("EXT")).lower(),
            "is_fixed": str(any(p.item_type in ("GLfixed", "GLclampx") for p in command.parameters)).lower()}


def make_rule(command: Prototype, fields: list[Field], naming: Naming, state: list[StateRow], overlay: Overlay) -> Rule:
    rules, name = overlay.rules, command.name

    def text_in(section: str) -> str | None:
        if (text := overlay.choose(rules[section], name)) is None:
            return None
        text = re.sub(r"@(\w+)", lambda match: str(rules["phrases"][match[1]]), text)
        return _positional(" ".join(text.split()), command)

    def listed(key: str) -> bool:
        return any([overlay.matches(pattern, name) for pattern in rules["lists"][key]])

    rule = Rule(listing="kNever" if listed("never_compiled") else "kAlways" if listed("compiled") else "kMaybe",
                in_begin_end=listed("in_begin_end"))
    text = None
    for rule.kind, section in (("vertex", "vertices"), ("query", "queries"), ("command", "commands")):
        if (text := text_in(section)) is not None:
            break
    effects = _positional(_state_effects(command, state, overlay), command)
    if listed("no_rule"):
        return Rule()
    if text is None:
        return Rule("unknown", listing=rule.listing)
    if rule.kind == "vertex":
        rule.valid, rule.listing, rule.in_begin_end = text or "true", "kAlways", True
        text = f"anything; vertex({rule.valid.replace('model.', 'call.model.')})"
    checks, _, own_effects = text.partition("=>")
    defaults = {**rules["defaults"], **_traits(command, naming)}
    rule.check = _body(_checks(checks, command, fields), command, fields, defaults)
    own_effects = own_effects + ";" if own_effects.strip() else ""
    rule.apply = _body(_effects(f"{own_effects} {effects}", command, fields), command, fields, defaults)
    if rule.listing != "kNever":
        rule.keep = _body(_kept(rule, fields), command, [], defaults)
    return rule


def share_bodies(rules: list[Rule]) -> list[str]:
    numbers: dict[str, int] = {}
    for rule in rules:
        for part, body in (("check", rule.check), ("apply", rule.apply), ("keep", rule.keep)):
            if body:
                rule.body_numbers[part] = numbers.setdefault(body, len(numbers))
    return list(numbers)
