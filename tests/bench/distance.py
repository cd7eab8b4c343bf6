"""Frame rate, delay and picture quality across a slow link, with default settings."""

import subprocess
import tempfile
import threading
import time
from pathlib import Path
from statistics import median

from harness.link import Link
from harness.processes import Background, Endpoint, direct_environment, relayed_environment, wait_until

from . import glmark2
from .frame_log import percentile, rate_of, read_frames
from .report import table

SCENES = ["build, client arrays", "texture", "phong shading", "shadow desktop", "ideas", "jellyfish"]
TIMED_OUT = 124
LINKS = [(0.030, 50e6), (0.100, 10e6)]


def play(far, display, scene, seconds, after_first_frame=None):
    """Returns the frames that reached the screen, and the statistics. The run measures its own error, from samples."""
    if scene == "glxgears":
        command, status = ["timeout", str(seconds), "glxgears", "-geometry", "1280x720"], TIMED_OUT
    else:
        command, status = ["glmark2", "--size", "1280x720", "-b", f"{glmark2.SCENES[scene]}:duration={seconds}"], 0
    with tempfile.NamedTemporaryFile() as log:
        if after_first_frame:
            threading.Thread(target=lambda: wait_until(Path(log.name).read_text) and after_first_frame()).start()
        stats = glmark2.with_stats(far.run_command(), command, display, status, GLRELAY_CHECK="picture",
                                   GLRELAY_FRAME_LOG=log.name)[1]
        return read_frames(log.name), stats


def quality(runs):
    if all(stats["frames"] > 0 and stats["lossy_frames"] == 0 for stats in runs):
        return "exact"
    measured = [stats["psnr_db"] for stats in runs if "psnr_db" in stats]
    return f"{median(measured):.1f}" if measured else "not measured"


def measure(far, display, scene, options):
    """A row of the table."""
    frames, stats = zip(*(play(far, display, scene, 3 * options.seconds) for _ in range(options.rounds)))
    direct = "" if scene == "glxgears" else "{:.0f}".format(
        glmark2.frame_rates([], direct_environment(display), "llvmpipe", [scene], 1)[scene])
    return [scene, direct, f"{median(map(rate_of, frames)):.0f}",
            f"{1000 * median(percentile(each, 0.95) for each in frames):.0f}", quality(stats)]


def recovery(frames, since, bound):
    """The seconds from `since` until 95% of the frames of every later second are within the bound."""
    late = [frame.shown for frame in frames if frame.delay > bound and frame.shown > since]
    crowded = [last for last in late if sum(last - 1 < each <= last for each in late)
               > 0.05 * sum(last - 1 < frame.shown <= last for frame in frames)]
    return max(crowded, default=since) - since


def fall_in_rate(link, display, scene, round_trip):
    """The rate falls to a fifth two seconds after the first frame, and comes back five seconds later."""
    full, changes = link.rate, []

    def change():
        for seconds, rate in ((2, full / 5), (5, full)):
            time.sleep(seconds)
            link.rate = rate
            changes.append(time.monotonic())

    frames = play(Endpoint(link.address), display, scene, 9, change)[0]
    slow = [frame for frame in frames if changes[0] <= frame.shown < changes[1]]
    settled = [frame for frame in slow if frame.shown > changes[0] + 2]
    regained = next(frame.shown for frame in frames if frame.shown > changes[1] and frame.size > full / 8 / 120)
    return [recovery(slow, changes[0], round_trip + 0.060), rate_of(settled), 1000 * percentile(settled, 0.95),
            regained - changes[1]]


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
    for round_trip, rate in LINKS[-options.links:]:
        with Link(server.host_and_port, round_trip, rate) as link:
            far = Endpoint(link.address)
            rows = [measure(far, display, scene, options) for scene in ["glxgears", *SCENES] if options.scene in scene]
            table(
                [
                    f"{1000 * round_trip:.0f} ms, {rate / 1e6:.0f} Mbit/s",
                    "direct, frames/s",
                    "glrelay",
                    "swap to screen, 95th percentile, ms",
                    "PSNR, dB",
                ],
                rows,
            )
            if rate == LINKS[-1][1] and options.scene in "jellyfish":
                runs = [fall_in_rate(link, display, "jellyfish", round_trip) for _ in range(options.rounds)]
                print("When the rate falls to a fifth, jellyfish is back within the round trip plus 60 ms in {:.1f} s, "
                      "and then shows {:.0f} frames/s, 95% in {:.0f} ms. It uses half of the full rate again {:.1f} s "
                      "after that is back.\n".format(*map(median, zip(*runs))))
            if not options.scene:
                distant, near = (neverball_start(where, display) for where in (far, server))
                print(f"Neverball's first frame: {distant:.1f} s, and {near:.1f} s on loopback.\n")
