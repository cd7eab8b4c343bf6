"""TigerVNC beside glrelay across the slowest link, counted by what appears on the viewer's screen."""

import contextlib
import subprocess
import tempfile
import time
from statistics import median

from harness.link import Link
from harness.processes import (Background, Endpoint, Xvfb, direct_environment, free_port, read_line,
                               relayed_environment, wait_until)

from . import glmark2
from .distance import LINKS
from .report import table
from .screen_changes import Framebuffer

SCENES = ["texture", "shadow desktop", "jellyfish"]
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


def scene_command(scene):
    return ["glmark2", "--size", "1280x720", "-b", f"{glmark2.SCENES[scene]}:duration=60"]


@contextlib.contextmanager
def through_vnc(_server, display, scene):
    port = free_port()
    with (Background(["Xtigervnc", "-displayfd", 1, "-geometry", "1280x720", "-depth", 24, "-localhost",
                      "-rfbport", port, "-SecurityTypes", "None", "-nolisten", "tcp"],
                     **{**QUIET, "stdout": subprocess.PIPE}) as vnc,
          Link(("127.0.0.1", port), *LINKS[-1]) as link, tempfile.TemporaryDirectory() as home):
        far_display = ":" + read_line(vnc.process.stdout)
        with (Background(["xtigervncviewer", "-RemoteResize=0", "-geometry", "+0+0", f"127.0.0.1::{link.port}"],
                         env={**direct_environment(display), "HOME": home}, **QUIET),
              Background(scene_command(scene), env=direct_environment(far_display), **QUIET)):
            yield


@contextlib.contextmanager
def through_glrelay(server, display, scene, link=LINKS[-1]):
    with Link(server.host_and_port, *link) as way:
        with Background([*(Endpoint(way.address) if link[0] else server).run_command(), *scene_command(scene)],
                        env=relayed_environment(display), **QUIET):
            yield


def shown_rate(way, server, scene, seconds):
    with tempfile.TemporaryDirectory() as folder, Xvfb("-fbdir", folder) as x, way(server, x.display, scene):
        screen = Framebuffer(folder)
        wait_until(lambda: screen.changes_per_second(1) >= 2, 60)
        time.sleep(2)
        return screen.changes_per_second(seconds)


def run(server, _display, options):
    table(["scene", "TigerVNC, frames/s", "glrelay"],
          [[scene, *(f"{median(shown_rate(way, server, scene, 2 * options.seconds) for _ in range(options.rounds)):.0f}"
                     for way in (through_vnc, through_glrelay))] for scene in SCENES if options.scene in scene])
