"""The generator's refusals, and what relaying another extension takes."""

import re
import shutil
import subprocess
import sys

import pytest

from harness.processes import ROOT


@pytest.fixture
def registry(tmp_path):
    return shutil.copytree(ROOT / "proto" / "registry", tmp_path / "registry")


def generate(registry, *flags, append=("extensions.txt", "")):
    with (registry / append[0]).open("a") as file:
        file.write(append[1] + "\n")
    return subprocess.run(
        [sys.executable, "-B", "-m", "generator", "--registry", registry, *flags],
        cwd=ROOT / "proto",
        capture_output=True,
        text=True,
    )


def test_another_extension_stops_the_build_until_its_effects_are_stated_and_only_appends_opcodes(registry):
    before = (registry / "opcodes.txt").read_text()
    done = generate(registry, append=("extensions.txt", "NV_fence"))
    advice, line = done.stderr.split("\n", 1)
    assert done.returncode == 1 and "glDeleteFencesNV" in advice and "proto/registry/commands.txt" in advice
    assert "run ./dev opcodes" in generate(registry, append=("commands.txt", line)).stderr
    assert generate(registry, "--append-opcodes").returncode == 0
    after = (registry / "opcodes.txt").read_text()
    assert after.startswith(before) and "GenFencesNV" in after[len(before):]


@pytest.mark.parametrize("old, new, words", [
    ("dispatch | - | reads |", "dispatch | reads |", "is not EFFECT | GIVEN | MAPPINGS | COMMANDS"),
    ("dispatch | - | reads |", "dispatch | - | raeds |", "`raeds` is not among"),
    ("dispatch | - | reads |", "dispatch | given | reads |", "but no line in given.toml"),
    ("accumulate | - | - |", "accumulate | - | writes |", "its rule in rules.toml has no effects"),
    ("view | given | - |", "view | - | - |", "glTextureView matches a line of given.toml"),
    ("| TextureView", "| TextureView Accum", "glAccum is in two rows"),
])
def test_a_row_that_is_wrong_is_refused(registry, old, new, words):
    table = registry / "commands.txt"
    table.write_text(table.read_text().replace(old, new))
    assert words in generate(registry).stderr


def test_two_rules_of_which_neither_is_an_exception_are_refused(registry):
    rules = '"Hint|PixelZoom" = "doubt()"\n"Hint|LogicOp" = "doubt()"'
    table = registry / "rules.toml"
    table.write_text(table.read_text().replace("\n[queries]\n", f"\n[queries]\n{rules}\n"))
    assert "glHint matches" in generate(registry).stderr


def test_the_order_of_keys_means_nothing(registry, tmp_path):
    templates = ROOT / "proto" / "generator" / "templates"
    names = [str(path.relative_to(templates).with_suffix("")) for path in templates.glob("*/**/*.j2")]
    assert generate(registry, "--out", tmp_path / "forwards", *names).returncode == 0
    for path in registry.glob("*.toml"):
        tables = [re.split(r'\n(?=[\w"][^\n]* = )', table) for table in re.split(r"\n(?=\[\w)", path.read_text())]
        path.write_text("\n".join("\n".join([head, *reversed(keys)]) for head, *keys in reversed(tables)))
    assert generate(registry, "--out", tmp_path / "backwards", *names).returncode == 0
    assert len(names) > 15
    subprocess.run(["diff", "-rq", tmp_path / "forwards", tmp_path / "backwards"], check=True)


def test_a_pointer_that_cannot_be_sized_is_refused(registry):
    done = generate(registry, "--append-opcodes", append=("extensions.txt", "SGIS_detail_texture"))
    assert done.returncode == 1 and "nothing gives the size of `points`" in done.stderr


def test_an_opcode_is_never_dropped_or_used_twice(registry):
    assert "older clients send" in generate(registry, append=("opcodes.txt", "60000 Retired")).stderr
    assert "appears twice" in generate(registry, append=("opcodes.txt", "127 Other")).stderr


def test_the_coverage_page_is_what_the_generator_writes(registry, tmp_path):
    assert generate(registry, "--out", tmp_path, "coverage.md").returncode == 0
    assert (tmp_path / "coverage.md").read_text() == (ROOT / "docs" / "coverage.md").read_text(), "run ./dev opcodes"
