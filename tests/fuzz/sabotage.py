"""Takes bounds checks out of a copy of the source, one at a time, and sees whether the fuzzer notices."""

import re
import shlex
import subprocess
import tempfile
import time
from pathlib import Path

from harness.processes import ROOT

from .launch import FUZZ_BUILD, TARGETS, WORK, environment, fuzzer

CHECKS = [
    ("render_core/draws/rebase.cpp", "if (!block.covers(used)) throw DrawRefused{};"),
    (
        "render_core/draws/draw_sources.cpp",
        "expect_within(*indices_, part.offset, uint64_t{index_bytes_} * part.count);",
    ),
    ("render_core/commands/arguments.cpp", "if (length >= 0) expect_size(tag, length);"),
]


def build_without(source, check, folder):
    """The changed file is linked in front of the library that has the original."""
    text = (ROOT / source).read_text()
    assert text.count(check) == 1, f"{source} no longer has: {check}"
    (folder / "changed.cpp").write_text(text.replace(check, "{}"))
    commands = subprocess.check_output(
        ["ninja", "-t", "commands", "glrelay-fuzz"], cwd=FUZZ_BUILD, text=True
    ).splitlines()
    compiler = next(line for line in commands if line.endswith(f"-c {ROOT / source}")).split(" -MD ")[0]
    subprocess.run([*shlex.split(compiler), "-w", "-c", folder / "changed.cpp", "-o", folder / "changed.o"], check=True)
    linker = commands[-1].replace("-o bin/glrelay-fuzz", shlex.join(["-o", f"{folder}/fuzzer", f"{folder}/changed.o"]))
    subprocess.run(linker, shell=True, cwd=FUZZ_BUILD, check=True)
    return folder / "fuzzer"


def run(seconds):
    found = []
    for source, check in CHECKS:
        with tempfile.TemporaryDirectory() as folder:
            program = build_without(source, check, Path(folder))
            started = time.monotonic()
            # From the seeds alone: the corpus may hold the answer already.
            flags = [f"-max_total_time={seconds}", tempfile.mkdtemp(dir=folder), WORK / "seeds" / TARGETS["decoder"][0]]
            done = subprocess.run(
                fuzzer("decoder", *flags, program=program), env=environment("decoder"), cwd=folder, capture_output=True
            )
        summary = re.search(r"SUMMARY: (\w+: [\w-]+)", done.stderr.decode(errors="replace"))
        found.append(summary is not None)
        outcome = f"{summary[1]} after {time.monotonic() - started:.0f} s" if summary else "NOT FOUND"
        print(f"{source} without `{check}`: {outcome}", flush=True)
    return all(found)
