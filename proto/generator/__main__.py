"""The generator's command line."""

import argparse
import sys
from pathlib import Path

from . import opcodes
from .model import Model, build_model
from .output import write_from_template
from .overlay import GeneratorError, Overlay
from .registry import load_registry

HERE = Path(__file__).parent


def render(model: Model, out: Path, names: list[str]) -> None:
    sent = sorted((c for c in model.commands if c.has_opcode), key=lambda c: c.opcode)
    for name in names:
        write_from_template(f"{name}.j2", out / name, model=model, gl_commands=[c for c in model.commands if c.is_gl],
                            sent=sent)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gl-xml", type=Path, default=Path("/usr/share/khronos-api/gl.xml"))
    parser.add_argument("--registry", type=Path, default=HERE.parent / "registry")
    parser.add_argument("--append-opcodes", action="store_true", help="give new commands their opcodes")
    parser.add_argument("--out", type=Path, default=Path("."))
    parser.add_argument("files", nargs="*", help="templates to render, without .j2")
    options = parser.parse_args()
    try:
        model = build_model(load_registry(options.gl_xml), Overlay(options.registry))
        if options.append_opcodes:
            opcodes.append_missing(options.registry / "opcodes.txt", model.commands)
        opcodes.assign(options.registry / "opcodes.txt", model.commands)
    except GeneratorError as error:
        print(f"generator: {error}", file=sys.stderr)
        return 1
    render(model, options.out, options.files)
    return 0


if __name__ == "__main__":
    sys.exit(main())
