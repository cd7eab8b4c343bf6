"""Takes bounds checks out of a copy of the source, one at a time, and sees whether the fuzzers notice."""

import re
import shlex
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

from harness.processes import BUILD, ROOT, Server, glrelay
from lint.units import units_of

from .launch import FUZZ_BUILD, TARGETS, WORK, environment, fuzzer

CHECKS = [
    ("render_core/draws/rebase.cpp", "if (!block.covers(used)) throw DrawRefused{};"),
    (
        "render_core/draws/draw_sources.cpp",
        "expect_within(*indices_, part.offset, uint64_t{index_bytes_} * part.count);",
    ),
    ("render_core/commands/arguments.cpp", "if (length >= 0) expect_size(tag, length);"),
]
# The seconds of each run of `glrelay fuzz`.
STINT = 20


def build_without(source, check, build, target, program):
    """The changed unit is linked in front of the library that has the original."""
    text = (ROOT / source).read_text()
    assert text.count(check) == 1, f"{source} no longer has: {check}"
    changed, compiled = program.with_name("changed.cpp"), program.with_name("changed.o")
    [unit] = units_of(build, [ROOT / source])
    parts = unit.read_text() if unit != ROOT / source else f'#include "{unit}"\n'
    changed.write_text(parts.replace(f'#include "{ROOT / source}"', text.replace(check, "{}")))
    commands = subprocess.check_output(["ninja", "-t", "commands", target], cwd=build, text=True).splitlines()
    compiler = next(line for line in commands if line.endswith(f"-c {unit}")).split(" -MD ")[0]
    subprocess.run([*shlex.split(compiler), "-w", "-c", changed, "-o", compiled], check=True)
    linker = re.sub(rf"-o \S+/{target}\b", lambda _: shlex.join(["-o", str(program), str(compiled)]), commands[-1])
    assert str(program) in linker, f"cannot see where {target} is linked"
    subprocess.run(linker, shell=True, cwd=build, check=True)
    return program


def from_inside(source, check, folder, seconds):
    """What the decoder target reports, if anything."""
    program = build_without(source, check, FUZZ_BUILD, "glrelay-fuzz", folder / "fuzzer")
    started = time.monotonic()
    # From the seeds alone: the corpus may hold the answer already.
    flags = [f"-max_total_time={seconds}", tempfile.mkdtemp(dir=folder), WORK / "seeds" / TARGETS["decoder"][0]]
    done = subprocess.run(
        fuzzer("decoder", *flags, program=program), env=environment("decoder"), cwd=folder, capture_output=True
    )
    summary = re.search(r"SUMMARY: (\w+: [\w-]+)", done.stderr.decode(errors="replace"))
    return summary and f"{summary[1]} after {time.monotonic() - started:.0f} s"


def is_killed_by(finding, server):
    frames = tempfile.mkdtemp(dir=finding.parent)
    return "worker was killed" in glrelay("render", finding, "--out", frames, "--server", server.address).stderr


def from_outside(source, check, folder, seconds):
    """A finding of `glrelay fuzz` counts if its recording kills the changed worker, and not the real one."""
    # A server starts the worker that is beside it, if their folder has this name.
    (folder / "glrelay").mkdir()
    program = shutil.copy(BUILD / "lib" / "glrelay" / "glrelay-server", folder / "glrelay")
    build_without(source, check, BUILD, "glrelay-worker", folder / "glrelay" / "glrelay-worker")
    with Server(start=[program]) as changed, Server() as real:
        for seed in range(1, seconds // STINT + 2):
            out = folder / f"findings-{seed}"
            glrelay("fuzz", "--server", changed.address, "--out", out, "--seed", seed, "--seconds", STINT, timeout=900)
            for finding in sorted(out.glob("crash-*.glr")):
                if is_killed_by(finding, changed) and not is_killed_by(finding, real):
                    return f"{finding.name} within {seed * STINT} s"
    return None


def run(seconds):
    found = []
    for source, check in CHECKS:
        print(f"{source} without `{check}`", flush=True)
        for name, search in [("the decoder target", from_inside), ("glrelay fuzz", from_outside)]:
            with tempfile.TemporaryDirectory() as folder:
                found.append(search(source, check, Path(folder), seconds))
            print(f"  {name}: {found[-1] or 'NOT FOUND'}", flush=True)
    return all(found)
