"""The way from the driver to the screen: frames that are shown, and what each costs all processes together."""

import os
import re
import shutil
import subprocess
import tempfile
import time
from pathlib import Path
from statistics import geometric_mean, median
from typing import NamedTuple

from harness.link import Link
from harness.processes import BUILD, GLRELAY, Background, Endpoint, Xvfb, direct_environment

from . import glmark2
from .distance import LINKS
from .frame_log import rate_of, read_frames
from .report import table
from .screen_changes import Framebuffer

SIZES = ["1280x720", "1920x1080", "3840x2160"]
REST = 3


class Result(NamedTuple):
    rate: float
    processor_time: float
    psnr: float = 0
    until_exact: float = 0


class Way(NamedTuple):
    launcher: list
    is_relayed: bool = True
    is_far: bool = False


def busy_time():
    """Of all cores, so the X server and the kernel's own threads count too."""
    user, nice, system, _idle, _waiting, interrupts, deferred = map(int, Path("/proc/stat").read_text().split()[1:8])
    return (user + nice + system + interrupts + deferred) / os.sysconf("SC_CLK_TCK")


class Run(Background):
    """A program that prints a line with its FrameTime at the end of each stretch of frames."""

    def __init__(self, way, command, display, folder):
        self.log, self.stats = Path(folder, "frames"), Path(folder, "stats")
        self.log.unlink(missing_ok=True)
        self.way, self.output = way, ""
        launcher = [*way.launcher[:-1], "--stats", self.stats, "--"] if way.is_relayed else way.launcher
        env = {**direct_environment(display), "GLRELAY_FRAME_LOG": str(self.log), "GLRELAY_CHECK": "picture"}
        # Mesa would announce it in every run, and Xvfb has no retrace to wait for.
        del env["vblank_mode"]
        super().__init__([*launcher, *command], env=env, stdin=subprocess.PIPE, stdout=subprocess.PIPE)

    def wait_for(self, pattern):
        for line in self.process.stdout:
            self.output += line
            if found := re.search(pattern, line):
                return found
        raise RuntimeError(f"{self.process.args} ended early:\n{self.output}")

    def stretch(self, seconds):
        begun, was_busy = time.monotonic(), busy_time()
        rate = 1000 / float(self.wait_for(r"FrameTime: ([\d.]+) ms")[1])
        ended = time.monotonic()
        cores = (busy_time() - was_busy) / (ended - begun)
        if ("glrelay (" in self.output) != self.way.is_relayed:
            raise RuntimeError(f"{self.process.args} ran on the wrong driver:\n{self.output}")
        # Any other way has shown a frame when its swap returns. So has glrelay, give or take one, if it is that slow.
        shown = [frame for frame in read_frames(self.log)
                 if frame.shown > ended - 0.9 * seconds] if self.log.exists() else []
        rate = rate_of(shown) if len(shown) > 8 else rate
        return Result(rate, cores / rate)


def time_until_exact(run, screen, height):
    """Tiles are refined from the top, so the last row is the last to change."""
    start = changed = time.monotonic()
    row, picture = None, None
    while time.monotonic() < start + REST - 0.1:
        if (seen := screen.pixels[height - 1].tobytes()) != row:
            row, changed, picture = seen, time.monotonic(), None
        elif picture is None:
            picture = screen.pixels.copy()
        time.sleep(0.01)
    run.wait_for("exact")
    return changed - start if picture is not None and (picture == screen.pixels).all() else float("inf")


def sweep(way, size, display, folder, options):
    width, height = size.split("x")
    seconds = 3 * options.seconds
    with Run(way, [BUILD / "bin" / "sweep", width, height, seconds, REST * way.is_far], display, folder) as run:
        run.wait_for("started")
        result = run.stretch(seconds)
        until_exact = time_until_exact(run, Framebuffer(folder), int(height)) if way.is_far else 0
        run.process.communicate("")
    psnr = re.search(r'"psnr_db": ([\d.]+)', run.stats.read_text()) if way.is_far else None
    return result._replace(psnr=float(psnr[1]) if psnr else 0, until_exact=until_exact)


def scenes(way, size, display, folder, options):
    names = [name for name in glmark2.SCENES if options.scene in name or options.scene == "glmark2"]
    with Run(way, glmark2.command(names, options.seconds, size), display, folder) as run:
        results = [run.stretch(seconds) for _ in names for seconds in (glmark2.WARM_UP, options.seconds)][1::2]
    return Result(geometric_mean(each.rate for each in results),
                  geometric_mean(each.processor_time for each in results))


def cell(result, direct):
    text = f"{result.rate:.0f} ({result.rate / direct.rate:.2f}), {1000 * result.processor_time:.1f} ms"
    return text + (f", {result.psnr:.1f} dB, exact in {result.until_exact:.1f} s" if result.psnr else "")


def run(server, _display, options):
    round_trip, rate = LINKS[0]
    with (tempfile.TemporaryDirectory() as folder, Link(server.host_and_port, round_trip, rate) as link,
          Xvfb("-screen", "0", "3840x2160x24", "-fbdir", folder) as x):
        far = Endpoint(link.address).run_command()
        ways = {"direct": Way([], False),
                "VirtualGL": Way(["vglrun", "-d", os.environ.get("VGL_DISPLAY", "egl"), "-c", "proxy", "-sp"], False),
                "private server": Way([GLRELAY, "run", "--"]),
                "TCP, lossless": Way(server.run_command("--codec", "lossless")),
                f"{1000 * round_trip:.0f} ms, {rate / 1e6:.0f} Mbit/s": Way(far, is_far=True)}
        ways = {name: way for name, way in ways.items() if (name != "VirtualGL" or shutil.which("vglrun"))
                and (name == "direct" or re.search(options.way, name))}

        def row(name, program, size):
            rounds = [[program(way, size, x.display, folder, options) for way in ways.values()]
                      for _ in range(options.rounds)]
            results = [Result(*map(median, zip(*column))) for column in zip(*rounds)]
            return [f"{name}, {size}", *(cell(result, results[0]) for result in results)]

        cases = [("sweep", sweep, size) for size in SIZES[1:] if options.scene in "sweep"]
        cases += [("glmark2", scenes, size) for size in SIZES if options.scene != "sweep"]
        table(["frames/s (of direct), processor time", *ways],
              (row(*case) for case in cases if options.size in case[2]))
