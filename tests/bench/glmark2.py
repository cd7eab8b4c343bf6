"""Runs glmark2's scenes directly, through virgl and through glrelay."""

import contextlib
import json
import re
import subprocess
import tempfile
from pathlib import Path

from harness.processes import Background, direct_environment, relayed_environment, wait_until

SCENES = {
    "build, client arrays": "build:use-vbo=false",
    "build, buffers": "build:use-vbo=true",
    "texture": "texture:texture-filter=linear",
    "phong shading": "shading:shading=phong",
    "high-poly bump": "bump:bump-render=high-poly",
    "shadow desktop": "desktop:effect=shadow:windows=4",
    "mapped buffer": "buffer:columns=200:interleave=false:update-dispersion=0.9:update-fraction=0.5:update-method=map",
    "ideas": "ideas:speed=duration",
    "jellyfish": "jellyfish",
    "refract": "refract",
}


WARM_UP = 0.3


def command(scenes, seconds, size="1280x720"):
    # Each scene runs briefly first, so that no way of rendering is timed while it compiles shaders.
    return [
        "glmark2",
        "--size",
        size,
        "--reuse-context",
        *[
            part
            for scene in scenes
            for length in (WARM_UP, seconds)
            for part in ("-b", f"{SCENES[scene]}:duration={length}")
        ],
    ]


def frame_rates(launcher, env, renderer, scenes, seconds):
    output = subprocess.run(
        [*launcher, *command(scenes, seconds)], env=env, capture_output=True, text=True, timeout=900, check=True
    ).stdout
    return rates_in(output, renderer, scenes)


def rates_in(output, renderer, scenes):
    times = re.findall(r"FrameTime: ([\d.]+) ms", output)
    if not re.search(rf"GL_RENDERER:\s+{re.escape(renderer)}", output) or len(times) != 2 * len(scenes):
        raise RuntimeError(f"glmark2 did not run on {renderer}:\n{output}")
    return {scene: 1000 / float(time) for scene, time in zip(scenes, times[1::2])}


@contextlib.contextmanager
def virgl(display):
    """Yields the environment for its clients. Mesa 22 knows no other place for the socket."""
    socket = Path("/tmp/.virgl_test")
    before = socket.stat().st_ctime_ns if socket.exists() else None
    with Background(
        ["virgl_test_server", "--use-egl-surfaceless", "--multi-clients"],
        env=direct_environment(),
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    ):
        wait_until(lambda: socket.exists() and socket.stat().st_ctime_ns != before)
        yield {**direct_environment(display), "GALLIUM_DRIVER": "virpipe"}


def with_stats(launcher, program, display, status=0, **variables):
    """Runs a program through `glrelay run`, and returns its output and statistics. It has to end with `status`."""
    with tempfile.NamedTemporaryFile("r") as stats:
        done = subprocess.run(
            [*launcher[:-1], "--stats", stats.name, "--", *program],
            capture_output=True,
            text=True,
            env={**relayed_environment(display), **variables},
            timeout=900,
        )
        if done.returncode != status:
            raise RuntimeError(f"{program[0]} ended with status {done.returncode}:\n{done.stderr}")
        return done.stdout, json.load(stats)
