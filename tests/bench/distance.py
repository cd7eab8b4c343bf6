"""Frame rate, delay and picture quality across a slow link, with default settings."""

import re
import subprocess
import tempfile
import time
from pathlib import Path
from statistics import median

from harness.link import Link
from harness.processes import Background, Endpoint, relayed_environment, wait_until

from . import glmark2
from .report import table

SCENES = ["build, client arrays", "texture", "phong shading", "shadow desktop", "ideas", "jellyfish"]
TIMED_OUT = 124
LINKS = [(0.030, 50e6), (0.100, 10e6)]


def play(far, display, scene, seconds, **variables):
    if scene == "glxgears":
        command = ["timeout", "6", "glxgears", "-geometry", "1280x720"]
        return glmark2.with_stats(far.run_command(), command, display, TIMED_OUT, **variables)
    command = ["glmark2", "--size", "1280x720", "-b", f"{glmark2.SCENES[scene]}:duration={seconds}"]
    return glmark2.with_stats(far.run_command(), command, display, **variables)


def frame_rate(output):
    counted = re.search(r"= *([\d.]+) FPS", output)
    return float(counted[1]) if counted else 1000 / float(re.search(r"FrameTime: ([\d.]+)", output)[1])


def quality(timed, checked):
    """`timed` is the statistics of the timed runs. Checking asks more questions, so `checked` makes a run apart."""
    if all(stats["frames"] > 0 and stats["lossy_frames"] == 0 for stats in timed):
        return "exact"
    psnr = checked().get("psnr_db")
    return f"{psnr:.1f}" if psnr else "not measured"


def measure(far, display, scene, options):
    """A row of the table."""
    outputs, timed = zip(*(play(far, display, scene, 3 * options.seconds) for _ in range(options.rounds)))
    return [
        scene,
        f"{median(map(frame_rate, outputs)):.0f}",
        f"{median(stats['swap_to_screen_ms']['p95'] for stats in timed):.0f}",
        quality(timed, lambda: play(far, display, scene, 3 * options.seconds, GLRELAY_CHECK="1")[1]),
    ]


def neverball_start(server, display):
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        with Background(
            [*server.run_command("--frames-out", folder), "/usr/games/neverball"],
            stderr=subprocess.DEVNULL,
            env={**relayed_environment(display), "HOME": folder, "SDL_AUDIODRIVER": "dummy"},
        ):
            wait_until(Path(folder, "frame-000000.png").exists, 120)
            return time.perf_counter() - started


def run(server, display, options):
    for round_trip, rate in LINKS[: options.links]:
        with Link(server.host_and_port, round_trip, rate) as link:
            far = Endpoint(link.address)
            rows = [measure(far, display, scene, options) for scene in ["glxgears", *SCENES] if options.scene in scene]
            table(
                [
                    f"{1000 * round_trip:.0f} ms, {rate / 1e6:.0f} Mbit/s",
                    "frames/s",
                    "swap to screen, 95th percentile, ms",
                    "PSNR, dB",
                ],
                rows,
            )
            if not options.scene:
                distant, near = (neverball_start(where, display) for where in (far, server))
                print(f"Neverball's first frame: {distant:.1f} s, and {near:.1f} s on loopback.\n")
