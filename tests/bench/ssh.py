"""Both ways of using ssh, beside plain ssh -X, through a real sshd across 30 ms and 10 Mbit/s."""

import json
import re
import shlex
import subprocess
import tempfile
import time
from pathlib import Path
from statistics import median

from harness.link import Link
from harness.processes import GLRELAY, Xvfb, direct_environment, relayed_environment
from harness.qt import qt_program
from harness.sshd import Sshd

from . import glmark2
from .report import table

ROUND_TRIP, RATE = 0.030, 10e6


def ways(sshd, link, display, stats):
    """Each one's command for a program, its environment, and the renderer that it has to report."""
    variables = sshd.variables(port=link.port)
    return {
        "glrelay ssh": (lambda program: [GLRELAY, "ssh", "far", "--stats", stats, "--", *program],
                        {**direct_environment(display), **variables}, "glrelay (llvmpipe"),
        "glrelay run --server ssh://": (
            lambda program: [GLRELAY, "run", "--server", "ssh://far", "--stats", stats, "--", *program],
            {**relayed_environment(display), **variables}, "glrelay (llvmpipe"),
        "ssh -X": (lambda program: [*sshd.ssh(port=link.port), "-X", "far", shlex.join(program)],
                   direct_environment(display), "llvmpipe"),
        "ssh -X -C": (lambda program: [*sshd.ssh(port=link.port), "-X", "-C", "far", shlex.join(program)],
                      direct_environment(display), "llvmpipe"),
    }


def finish(command, env, renderer):
    done = subprocess.run(command, env=env, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=600)
    output = done.stdout + done.stderr
    if done.returncode != 0 or not re.search(rf"RENDERER:\s+{re.escape(renderer)}", output):
        raise RuntimeError(f"{command} did not run on {renderer}:\n{output}")
    return output


def texture_scene(way, link, stats, frames):
    """Frames a second, the kB carried for each with the login and the start, and whether all were exact."""
    command, env, renderer = way
    stats.write_text("{}")
    before = link.carried
    scene = f"{glmark2.SCENES['texture']}:duration=60:nframes={frames}"
    output = finish(command(["glmark2", "-s", "1280x720", "-b", scene]), env, renderer)
    rate = 1000 / float(re.search(r"FrameTime: ([\d.]+)", output)[1])
    return rate, (link.carried - before) / frames / 1000, json.loads(stats.read_text()).get("lossy_frames", 0) == 0


def qt_seconds(way, folder):
    command, env, renderer = way
    started = time.monotonic()
    finish(command(qt_program(folder, frames=120)), env, renderer)
    return time.monotonic() - started


def run(_server, _display, options):
    with (Sshd(renders=True) as sshd, Link(("127.0.0.1", sshd.port), ROUND_TRIP, RATE) as link, Xvfb() as x,
          tempfile.TemporaryDirectory() as folder):
        stats, rows = Path(folder, "stats.json"), []
        for name, way in ways(sshd, link, x.display, stats).items():
            is_ours = name.startswith("glrelay")
            frames = round(options.seconds * (300 if is_ours else 3))
            rates, sizes, exact = zip(*(texture_scene(way, link, stats, frames)
                                        for _ in range(options.rounds if is_ours else 1)))
            rows.append([name, f"{median(rates):.1f}", f"{median(sizes):,.1f}", "yes" if all(exact) else "no",
                         f"{qt_seconds(way, folder):.1f}" if is_ours else ""])
        table(["", "texture, frames/s", "kB a frame", "exact", "Qt Quick's 120 frames, with the login, s"], rows)
