"""Programs with no window that read colour and depth at each step of 640x480: steps a second, of all workers."""

import contextlib
import json
import os
import re
import subprocess
import tempfile
from pathlib import Path
from statistics import median

from harness.link import Link
from harness.processes import BUILD, GLRELAY, Background, Endpoint, direct_environment

from .report import table

LINKS = [(0.001, 1e9), (0.03, 50e6)]
RAW_BYTES = 640 * 480 * 7


def programs():
    """MuJoCo is in the active conda environment, or else in the one that "./dev clusters" makes."""
    yield "observe.c", [BUILD / "bin" / "observe"]
    python = Path(os.environ.get("CONDA_PREFIX", BUILD / "mujoco"), "bin", "python3")
    if python.exists() and subprocess.run([python, "-c", "import mujoco"], capture_output=True).returncode == 0:
        yield "MuJoCo", [python, Path(__file__).with_name("mujoco_steps.py")]


def measure(launcher, command, workers, seconds):
    """Returns the steps a second, the digests, and the first worker's round trips and bytes a step."""
    with tempfile.TemporaryDirectory() as folder, contextlib.ExitStack() as stack:
        runs = [stack.enter_context(Background(
            [*launcher[:-1], *["--stats", f"{folder}/{number}", "--"] * bool(launcher), *command, 640, 480, seconds],
            env={**direct_environment(), "MUJOCO_GL": "egl"}, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL))
            for number in range(workers)]
        lines = [run.process.communicate()[0] for run in runs]
        if any(("on glrelay (" in line) != bool(launcher) or "digest" not in line for line in lines):
            raise RuntimeError(f"{command} failed, or ran on the wrong driver: {lines}")
        stats = json.loads(Path(folder, "0").read_text()) if launcher else None
    costs = (stats["steady"]["round_trips"] / stats["steady"]["frames"],
             stats["bytes_received"] / stats["frames"]) if stats else (0, 0)
    return (sum(float(line.split()[0]) for line in lines), {re.search(r"digest (\w+)", line)[1] for line in lines},
            *costs)


def row(name, command, workers, ways, options):
    rounds = [[measure(way, command, workers, 2 * options.seconds * workers ** 0.5) for way in ways.values()]
              for _ in range(options.rounds)]
    if len(set().union(*(result[1] for each in rounds for result in each))) != 1:
        raise RuntimeError(f"{name} has read other bytes through glrelay than directly")
    direct, *others = [[median(result[part] for result in column) for part in (0, 2, 3)] for column in zip(*rounds)]
    return [f"{name}, {workers}", f"{direct[0]:.0f}",
            *(f"{rate:.0f} ({rate / direct[0]:.2f}), {trips:.2f}, {100 * size / RAW_BYTES:.1f}%"
              for rate, trips, size in others)]


def run(server, _display, options):
    with contextlib.ExitStack() as stack:
        ways = {"direct": [], "private server": [GLRELAY, "run", "--"], "TCP": server.run_command()}
        for round_trip, rate in LINKS:
            link = stack.enter_context(Link(server.host_and_port, round_trip, rate))
            ways[f"{1000 * round_trip:.0f} ms, {rate / 1e6:.0f} Mbit/s"] = Endpoint(link.address).run_command()
        ways = {name: way for name, way in ways.items() if name == "direct" or re.search(options.way, name)}
        table(["program, workers: steps/s (of direct), round trips a step, share of the raw bytes", *ways],
              (row(name, command, workers, ways, options) for name, command in programs() for workers in (1, 8)
               if options.scene in f"{name}, {workers}"))
