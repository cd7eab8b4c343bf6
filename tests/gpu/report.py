"""Checks and measures glrelay on this machine's GPU, within a fixed time, and writes one report."""

import argparse
import contextlib
import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from harness.processes import BUILD, GLRELAY, Xvfb

PYTEST = [sys.executable, "-m", "pytest", "-q", "--tb=short", "-rf", "e2e/test_drivers.py", "--drivers", "machine"]
PIXELS = [sys.executable, "-m", "bench.run", "pixels"]
PIGLIT_SAMPLES = [100, 400, 1000]
LONGEST_OUTPUT = 30000


class Stage(NamedTuple):
    name: str
    # Of the whole time. What a stage leaves over goes to the next.
    share: int
    # They run in turn.
    commands: list


class Outcome(NamedTuple):
    verdict: str
    seconds: float
    output: str


def run_until(deadline, command):
    """Returns its status, which is None if it was cut off, and its output."""
    with tempfile.TemporaryFile("w+", errors="replace") as output:
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=output, stderr=output, process_group=0)
        try:
            status = process.wait(deadline - time.monotonic())
        except subprocess.TimeoutExpired:
            status = None
        finally:
            output.seek(0)
            text = output.read()
            for number in (signal.SIGINT, signal.SIGKILL):
                with contextlib.suppress(ProcessLookupError, subprocess.TimeoutExpired):
                    os.killpg(process.pid, number)
                    process.wait(2)
        return status, text


def outcome_of(stage, deadline):
    start, output, statuses = time.monotonic(), "", []
    for command in stage.commands:
        if None not in statuses:
            status, more = run_until(deadline, command)
            statuses.append(status)
            output += more
    verdict = "FAILED" if any(statuses) else "cut off" if None in statuses else "passed"
    return Outcome(verdict, time.monotonic() - start, output)


def direct_renderer():
    """What a program gets under Xvfb. That is a GPU only with NVIDIA's driver."""
    with Xvfb() as x:
        about = run_until(time.monotonic() + 20, ["env", f"DISPLAY={x.display}", "glxinfo", "-B"])[1]
    return found[1] if (found := re.search("OpenGL renderer string: (.*)", about)) else "none"


def stages(has_windows):
    """Without windows on the GPU, nothing that has one can be compared with direct rendering."""
    cores = str(min(len(os.sched_getaffinity(0)), 8))
    piglit = [sys.executable, "-m", "conformance.run", "--driver", "machine", "--enough", "99",
              "--suite", "quick_gl" if has_windows else "surfaceless"]
    compared = [
        Stage("scenes, against direct rendering", 12, [[*PYTEST, "-n", cores, "-k", "not index_extensions"]]),
        Stage("real programs", 9, [[sys.executable, "-m", "conformance.programs", "glmark2-es2", "es2gears", "qt-quick",
                                    "picom"]])]
    return [
        Stage("GL tests", 11, [[*PYTEST, "-k", "index_extensions"]]),
        Stage("sweep", 14, [[*PIXELS, "--scene", "sweep", "--rounds", "1", "--seconds", "1"]]),
        Stage("read-backs", 5, [[sys.executable, "-m", "bench.run", "headless", "--scene", "observe.c, 1",
                                 "--rounds", "1", "--seconds", "0.5"]]),
        *compared * has_windows,
        Stage("glmark2", 24, [[*PIXELS, "--scene", "glmark2", "--size", size, "--rounds", "1", "--seconds", "0.4"]
                              for size in ("1920", "3840")]),
        Stage("piglit", 30, [[*piglit, "--passing", str(count)] for count in PIGLIT_SAMPLES])]


def text_of(facts, outcomes):
    lines = ["# glrelay on a GPU", "", *(f"- {fact}" for fact in facts), "", "| stage | result | seconds |",
             "| --- | --- | ---: |", *(f"| {name} | {each.verdict} | {each.seconds:.0f} |" for name, each in outcomes)]
    for name, each in outcomes:
        lines += ["", f"## {name}", "", *(f"    {line}" for line in each.output[-LONGEST_OUTPUT:].strip().splitlines())]
    return "\n".join(lines) + "\n"


def main():
    parser = argparse.ArgumentParser(prog="run", description=__doc__)
    parser.add_argument("report", type=Path, help=argparse.SUPPRESS)
    parser.add_argument("--minutes", type=float, default=7, help="what has not ended by then is cut off")
    parser.add_argument("--only", default="", metavar="PATTERN", help="beside doctor, only the stages that match")
    options = parser.parse_args()
    end = time.monotonic() + 60 * options.minutes
    facts, outcomes = [f"{len(os.sched_getaffinity(0))} cores, as {'a user' if os.geteuid() else 'root'}"], []

    def perform(stage, deadline):
        outcomes.append((stage.name, outcome := outcome_of(stage, deadline)))
        print(f"{stage.name}: {outcome.verdict} after {outcome.seconds:.0f} s", file=sys.stderr)
        options.report.write_text(text_of(facts, outcomes))
        return outcome

    doctor = perform(Stage("doctor", 0, [[GLRELAY, "doctor"]]), time.monotonic() + 40)
    if doctor.verdict != "passed":
        perform(Stage("the calls that fail on GPU 0", 0, [[
            "strace", "-f", "-qq", "--failed-only", "-e", "trace=!futex,newfstatat,access,readlink,recvfrom,recvmsg",
            BUILD / "lib/glrelay/glrelay-server", "--listen", "127.0.0.1:0", "--device", "0"]]), time.monotonic() + 15)
    if driver := re.search(r"^Driver +(.*), from (.*)", doctor.output, re.M):
        os.environ["TEST_RENDERER"] = driver[1]
        os.environ["__GLX_VENDOR_LIBRARY_NAME"] = "nvidia" if "NVIDIA" in driver[2] else "mesa"
        direct = direct_renderer()
        facts += [f"glrelay renders on {driver[1]}", f"A program with a window renders directly on {direct}"]
        left = [stage for stage in stages(direct == driver[1]) if re.search(options.only, stage.name)]
        while left:
            now = time.monotonic()
            deadline = now + (end - now) * left[0].share / sum(stage.share for stage in left)
            perform(left.pop(0), deadline)
    sys.exit(any(each.verdict != "passed" for _, each in outcomes))


if __name__ == "__main__":
    main()
