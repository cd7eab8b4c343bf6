"""Writes a generated file."""

from pathlib import Path

import jinja2

TEMPLATES = jinja2.Environment(loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"), trim_blocks=True,
                               lstrip_blocks=True, keep_trailing_newline=True, undefined=jinja2.StrictUndefined)


def write_from_template(template: str, path: Path, **values: object) -> None:
    text = TEMPLATES.get_template(template).render(**values)
    # An unchanged file keeps its time, so nothing is compiled again.
    if not path.exists() or path.read_text() != text:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
