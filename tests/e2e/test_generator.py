"""The generator's refusals, and what relaying another extension takes."""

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


def test_another_extension_is_one_line_and_only_appends_opcodes(registry):
    before = (registry / "opcodes.txt").read_text()
    assert "run ./dev opcodes" in generate(registry, append=("extensions.txt", "NV_fence")).stderr
    assert generate(registry, "--append-opcodes").returncode == 0
    after = (registry / "opcodes.txt").read_text()
    assert after.startswith(before) and "GenFencesNV" in after[len(before):]


def test_a_pointer_that_cannot_be_sized_is_refused(registry):
    done = generate(registry, "--append-opcodes", append=("extensions.txt", "SGIS_detail_texture"))
    assert done.returncode == 1 and "nothing gives the size of `points`" in done.stderr


def test_an_opcode_is_never_dropped_or_used_twice(registry):
    assert "older clients send" in generate(registry, append=("opcodes.txt", "60000 Retired")).stderr
    assert "appears twice" in generate(registry, append=("opcodes.txt", "127 Other")).stderr


def test_the_coverage_page_is_what_the_generator_writes(registry, tmp_path):
    assert generate(registry, "--out", tmp_path, "coverage.md").returncode == 0
    assert (tmp_path / "coverage.md").read_text() == (ROOT / "docs" / "coverage.md").read_text(), "run ./dev opcodes"
