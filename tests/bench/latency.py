"""From swap to screen on loopback, where the renderer is the limit."""

import tempfile
from statistics import median

from harness.processes import direct_environment

from . import glmark2
from .frame_log import percentile, rate_of, read_frames
from .report import table

SCENES = ["refract", "jellyfish", "shadow desktop"]


def relayed(server, display, scene, seconds):
    """Returns glmark2's own frame rate, and the frames that have reached the screen."""
    with tempfile.NamedTemporaryFile() as log:
        output = glmark2.with_stats(server.run_command(), glmark2.command([scene], seconds), display,
                                    GLRELAY_FRAME_LOG=log.name)[0]
        return glmark2.rates_in(output, "glrelay (", [scene])[scene], read_frames(log.name)


def measure(server, display, scene, options):
    rounds = []
    for _ in range(options.rounds):
        direct = glmark2.frame_rates([], direct_environment(display), "llvmpipe", [scene], 2 * options.seconds)[scene]
        rate, frames = relayed(server, display, scene, 2 * options.seconds)
        # The first frames wait for uploads and shaders.
        frames = [frame for frame in frames if frame.shown > frames[-1].shown - 1.5 * options.seconds]
        delay = percentile(frames, 0.5)
        rounds.append([direct, rate / direct, 1000 * delay, delay * rate_of(frames)])
    return [scene, *(f"{median(column):.{digits}f}" for column, digits in zip(zip(*rounds), (0, 2, 0, 2)))]


def run(server, display, options):
    table(["scene", "direct, frames/s", "glrelay", "swap to screen, median, ms", "in frame times"],
          [measure(server, display, scene, options) for scene in SCENES if options.scene in scene])
