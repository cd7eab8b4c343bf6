"""The append-only table of opcodes."""

from pathlib import Path

from .model import Command
from .overlay import GeneratorError

FIRST_PRIVATE = 0x8000


def read_table(path: Path) -> dict[str, int]:
    rows = [line.split() for line in path.read_text().splitlines() if line and not line.startswith("#")]
    table = {name: int(opcode) for opcode, name in rows}
    if len(set(table.values())) != len(rows):
        raise GeneratorError(f"{path.name}: a name or an opcode appears twice")
    return table


def append_missing(path: Path, commands: list[Command]) -> None:
    table = read_table(path)
    with path.open("a") as file:
        for command in commands:
            if command.has_opcode and command.name not in table:
                opcode = command.khronos_opcode
                if opcode is None or opcode in table.values():
                    opcode = max(FIRST_PRIVATE - 1, *table.values()) + 1
                table[command.name] = opcode
                file.write(f"{opcode} {command.name}\n")


def assign(path: Path, commands: list[Command]) -> None:
    table = read_table(path)
    sent = {command.name: command for command in commands if command.has_opcode}
    if missing := sorted(sent.keys() - table.keys()):
        raise GeneratorError(f"{path.name} lacks {', '.join(missing[:5])}; run ./dev opcodes")
    if dropped := sorted(table.keys() - sent.keys()):
        raise GeneratorError(f"{', '.join(dropped[:5])} has an opcode that older clients send, but no decoder")
    for name, command in sent.items():
        command.opcode = table[name]
