"""Decides how each parameter crosses the wire."""

import re
from dataclasses import dataclass

from .overlay import GeneratorError, Overlay
from .registry import Parameter, Prototype

# Rules for pointers that travel as a 64-bit number and are never followed.
ADDRESS_RULES = ("array_address", "plain_address", "sync")


@dataclass
class Field:
    """A parameter on the wire. `kind` is scalar, fixed (an array of constant length), address or sized."""

    parameter: Parameter
    kind: str
    rule: str = ""
    arguments: str = ""
    count: int = 1


def _inferred_rule(command: Prototype, parameter: Parameter) -> str:
    length = (parameter.length or "").replace(" ", "")
    names = [p.name for p in command.parameters]
    stated = re.fullmatch(r"(\w+)(?:\*(\d+))?", length)
    by_parameter = stated is not None and stated[1] in names
    if "pname" in names and not by_parameter and parameter is command.parameters[-1]:
        return "result(result_count(pname))" if parameter.is_output else "array(value_count(pname))"
    if parameter.type in ("const GLchar *", "const GLcharARB *") and not stated:
        return "text(-1)"
    if stated and (by_parameter or length.isdigit()) and (parameter.is_output or "**" not in parameter.type):
        count = f"{stated[1]} * int64_t{{{stated[2]}}}" if stated[2] else stated[1]
        return f"{'result' if parameter.is_output else 'array'}({count})"
    raise GeneratorError(f"gl{command.name}: nothing gives the size of `{parameter.name}` "
                         f"(len={parameter.length}); add a rule to overlay.toml")


def _with_defaults(arguments: str, command: Prototype, overlay: Overlay) -> str:
    names = [p.name for p in command.parameters]
    dimensions = re.search(r"([123])D", command.name)
    defaults = {**overlay.data["defaults"], "dimensions": dimensions[1] if dimensions else "2",
                "amount": "n" if "n" in names else "count"}
    return re.sub(r"\w+", lambda word: word[0] if word[0] in names else defaults.get(word[0], word[0]), arguments)


def make_field(command: Prototype, parameter: Parameter, overlay: Overlay) -> Field:
    if parameter.type == "GLsync":
        return Field(parameter, "address", "sync")
    if parameter.type == "GLeglImageOES":
        return Field(parameter, "address", "image_id")
    if not parameter.is_pointer:
        if parameter.type.startswith(("GLDEBUGPROC", "GLegl")):
            raise GeneratorError(f"gl{command.name}: a {parameter.type} cannot cross the network")
        return Field(parameter, "scalar")
    rule = overlay.pointer_rule(command.name, parameter.name) or _inferred_rule(command, parameter)
    if rule in ADDRESS_RULES:
        return Field(parameter, "address", rule)
    method, arguments = rule[:-1].split("(", 1)
    if method == "array" and arguments.isdigit():
        return Field(parameter, "fixed", count=int(arguments))
    return Field(parameter, "sized", method, _with_defaults(arguments, command, overlay))
