"""Reads history.toml, which says what each command reads and replaces, and turns its rules into C++."""

import re
from dataclasses import dataclass

from .names import Naming
from .overlay import Overlay
from .registry import Parameter

LISTINGS = ("vertices", "listed", "immediate", "either", "unlisted")
# Such a command is likely to change what later ones mean.
REDIRECTS = r"(Bind|Push|Pop|Active|Use|Delete).*"
# Their other parameters say how much there is, or what it is.
SELECTORS = ("index", "target", "texture", "face", "pname")
SIZES = {1: "GLu?byte|GLboolean", 2: "GLu?short|GLhalfNV", 8: r"GL(u?int64|intptr|sizeiptr|double|clampd|sync).*",
         16: "ContentHash"}
# The names that a rule may use though its command lacks them.
OPTIONAL = re.compile(r"(?<![>\w])(target|texture|buffer|framebuffer|renderbuffer|program|vaobj|face|pname|level|size|"
                      r"format|first|buf|maskNumber|light|plane|p|stages|barriers|(attrib|binding)index|"
                      r"(uniform|storage)BlockIndex|(read|write)(Buffer|Target))\b")


@dataclass
class HistoryRule:
    """`named` has an offset and a kind for each parameter that names an object; the offset of a list is -1."""

    body: str
    listing: str
    failure: str
    key_words: int
    named: list[tuple[int, str]]


def _size(parameter: Parameter) -> int:
    return next((size for size, types in SIZES.items() if re.fullmatch(types, parameter.item_type)), 4)


def make_history_rule(name: str, inline: list[tuple[Parameter, int]], naming: Naming, overlay: Overlay) -> HistoryRule:
    """`inline` has the parameters that travel in place, each with its number of values; 0 for an address."""
    table = overlay.history
    chosen = overlay.choose({pattern: f"{listing} {rule}" for listing in LISTINGS
                             for pattern, rule in table[listing].items()}, name)
    listing, _, body = (chosen or ("unlisted give_up()" if re.fullmatch(REDIRECTS, name) else "either other()")
                        ).partition(" ")
    body = re.sub(r"@(\w+)", lambda phrase: str(table["phrases"][phrase[1]]), body)
    offsets, end = {}, 0
    for parameter, count in inline:
        size = _size(parameter) if count else 8
        offsets[parameter.name] = end = -(-end // min(size, 4)) * min(size, 4)
        end += size * max(count, 1)
    reads = {parameter.name: f"number<{'int64_t' if _size(parameter) == 8 else parameter.type}>"
                             f"({offsets[parameter.name]})" for parameter, _ in inline}
    values = {**{word[0]: "kNone" for word in OPTIONAL.finditer(body)}, **table["defaults"], **reads}
    body = re.sub(r"(?<![>\w])\w+\b(?!\()", lambda word: values.get(word[0], word[0]), body)
    leading = next((at for at, (each, _) in enumerate(inline) if each.name not in SELECTORS), len(inline))
    failure = overlay.key_for(table["failures"], name) or "clean"
    return HistoryRule(body, listing, failure, leading,
                       [(offsets.get(parameter, -1), kind) for parameter, kind in naming.kinds.items()
                        if kind.startswith("ObjectKind")])
