"""Turns a .proto file into C++ classes. It reads the part of proto3 that glrelay's own files use."""

import argparse
import re
import sys
from dataclasses import dataclass, field
from pathlib import Path

from .output import write_from_template
from .overlay import GeneratorError

SCALARS = {"bool": "bool", "uint32": "uint32_t", "uint64": "uint64_t", "sint32": "int32_t", "fixed64": "uint64_t",
           "double": "double", "string": "std::string", "bytes": "std::string"}
# The fields of bytes that are worth not copying.
BLOBS = ("pixels", "commands")
FIELD = re.compile(r"(?:(repeated) )?(?:map<(\w+), ?(\w+)>|(\w+)) (\w+) = (\d+);")


@dataclass
class Field:
    """`codec` names the struct in proto/messages/codecs.h that reads and writes one value."""

    name: str
    number: int
    type: str
    codec: str
    shape: str  # single, repeated or map
    in_oneof: bool

    @property
    def camel_name(self) -> str:
        return self.name.title().replace("_", "")

    @property
    def is_message(self) -> bool:
        return self.codec == "Nested"

    @property
    def is_text(self) -> bool:
        return self.type in ("std::string", "proto::Blob")

    @property
    def stored_type(self) -> str:
        return f"std::vector<{self.type}>" if self.shape == "repeated" else self.type


@dataclass
class Schema:
    namespace: str
    enums: dict[str, list[tuple[str, str]]] = field(default_factory=dict)
    # Each comes after those that it contains.
    messages: dict[str, list[Field]] = field(default_factory=dict)


def _field(match: re.Match[str], schema: Schema, in_oneof: bool) -> Field:
    repeated, key, value, kind, name, number = match.groups()
    if key:
        return Field(name, int(number), f"std::map<{SCALARS[key]}, {SCALARS[value]}>",
                     f"Entry<{key.title()}, {value.title()}>", "map", in_oneof)
    if kind == "bytes" and name in BLOBS:
        return Field(name, int(number), "proto::Blob", "ManyBytes", "single", in_oneof)
    codec = kind.title() if kind in SCALARS else "Enum" if kind in schema.enums else "Nested"
    return Field(name, int(number), SCALARS.get(kind, kind), codec, "repeated" if repeated else "single", in_oneof)


def read_schema(text: str) -> Schema:
    text = " ".join(re.sub(r"//.*", "", text).split())
    schema = Schema(re.findall(r"package ([\w.]+);", text)[0].replace(".", "::"))
    for name, body in re.findall(r"enum (\w+) \{(.*?)\}", text):
        schema.enums[name] = re.findall(r"(\w+) = (\d+);", body)
    bodies = dict(re.findall(r"message (\w+) \{((?:[^{}]|\{[^{}]*\})*)\}", text))

    def add(name: str) -> None:
        if name not in bodies:
            raise GeneratorError(f"no message or type is called {name}")
        if rest := FIELD.sub("", re.sub(r"oneof kind \{|\}", "", bodies[name])).strip():
            raise GeneratorError(f"{name}: cannot read `{rest}`")
        oneof = "".join(re.findall(r"\{.*\}", bodies[name]))
        fields = [_field(match, schema, match[0] in oneof) for match in FIELD.finditer(bodies[name])]
        for each in fields:
            if each.is_message:
                add(each.type)
        schema.messages.setdefault(name, sorted(fields, key=lambda each: each.number))

    for name in bodies:
        add(name)
    return schema


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("proto", type=Path)
    parser.add_argument("out", type=Path, help="the folder that includes start from")
    parser.add_argument("name", help="of the two files in it, without .h and .cpp")
    options = parser.parse_args()
    try:
        schema = read_schema(options.proto.read_text())
    except GeneratorError as error:
        print(f"generator: {options.proto.name}: {error}", file=sys.stderr)
        return 1
    for ending in ("h", "cpp"):
        write_from_template(f"messages.{ending}.j2", options.out / f"{options.name}.{ending}", schema=schema,
                            name=options.name)
    return 0


if __name__ == "__main__":
    sys.exit(main())
