"""Dragging in a window under `glrelay ssh` across 30 ms: the frames, and whose round trips to X each has."""

import collections
import math
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from statistics import median

from harness.link import Link
from harness.processes import GLRELAY, Background, Xvfb, direct_environment
from harness.sshd import Sshd

from .report import table

PROGRAMS = Path(__file__).with_name("dragged")
MOVES_A_SECOND = 125


def glfw_for_x(folder):
    """Debian 12 can have it installed for X or for Wayland, and the tests need the second."""
    subprocess.run("apt-get download -qq libglfw3 && dpkg -x libglfw3_*.deb glfw", shell=True, cwd=folder, check=True,
                   capture_output=True)
    return next(Path(folder).glob("glfw/usr/lib/*/libglfw.so.3"))


def drag(command, env, seconds):
    """Counts the lines that the program prints in so many seconds."""
    moves = [f"mousemove {320 + 150 * math.cos(step / 20):.0f} {240 + 150 * math.sin(step / 20):.0f} "
             f"sleep {1 / MOVES_A_SECOND}".split() for step in range(round(MOVES_A_SECOND * (seconds + 2)))]
    with Background(command, env=env, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE) as running:
        if "frame\n" not in running.process.stdout:
            raise RuntimeError(f"{command} has drawn nothing")
        lines = []
        threading.Thread(target=lambda: lines.extend(running.process.stdout), daemon=True).start()
        time.sleep(2)
        with Background(["xdotool", "mousemove", 320, 240, "mousedown", 1, *sum(moves, [])], env=env):
            time.sleep(1.5)
            first = len(lines)
            time.sleep(seconds)
            counted = collections.Counter(line.strip() for line in lines[first:])
    subprocess.run(["xdotool", "mouseup", "1"], env=env, check=True)
    return counted


def run(_server, _display, options):
    with (Sshd() as sshd, Link(("127.0.0.1", sshd.port), 0.030, 50e6) as link, Xvfb() as x,
          tempfile.TemporaryDirectory() as folder):
        subprocess.run(["cc", "-shared", "-fPIC", PROGRAMS / "x_trips.c", "-o", f"{folder}/x_trips.so"], check=True)
        env = {**direct_environment(x.display), **sshd.variables(port=link.port)}
        relayed = [GLRELAY, "ssh", "far", "--", "sh", "-c", f'LD_PRELOAD={folder}/x_trips.so:$LD_PRELOAD exec "$@"',
                   "sh"]

        def row(name, *arguments):
            command = [sys.executable, "-B", PROGRAMS / f"with_{name.lower()}.py", *arguments]
            rounds = [[drag([*start, *command], env, options.seconds) for start in ([], relayed)]
                      for _ in range(options.rounds)]
            counted = sum((far for _, far in rounds), collections.Counter())
            trips = [f"{count / counted['frame']:.2f} {line[5:]}" for line, count in counted.most_common()
                     if line.startswith("trip ")]
            return [name,
                    *(f"{median(each['frame'] for each in column) / options.seconds:.0f}" for column in zip(*rounds)),
                    "; ".join(trips) or "none"]

        table(["dragging", "direct, frames/s", "`glrelay ssh`", "round trips to X in a frame"],
              (row(*each) for each in [("VTK",), ("Qt",), ("GLFW", glfw_for_x(folder))] if options.scene in each[0]))
