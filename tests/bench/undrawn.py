"""What it saves not to draw: recording glmark2's terrain, and catching up on another server after a failover."""

import re
import signal
import subprocess
import tempfile
import time

from harness.failover import Pool
from harness.processes import GLRELAY, Background, direct_environment, relayed_environment, wait_until

from .report import table

CAUGHT_UP_AFTER = 5000


def terrain_rate(launcher, env, seconds):
    output = subprocess.check_output([*launcher, "glmark2", "-b", f"terrain:duration={seconds}"], env=env, text=True)
    assert ("glrelay" in output) == bool(launcher), output
    return 1000 / float(re.search(r"FrameTime: ([\d.]+)", output)[1])


def frames_on(server):
    return sum(client["frames"] for client in server.status()["clients"])


def catching_up(display):
    """Returns the seconds of drawing, and those from the kill to the next new frames."""
    with Pool() as pool:
        command = [*pool.run_command("--failover"), "glmark2", "-b", "jellyfish:duration=1000"]
        started = time.perf_counter()
        with Background(command, env=relayed_environment(display), stdout=subprocess.DEVNULL):
            while frames_on(pool.servers[0]) < CAUGHT_UP_AFTER:
                time.sleep(0.5)
            drawing = time.perf_counter() - started
            pool.replace(signal.SIGKILL)
            killed = time.perf_counter()
            # The first only restores the picture.
            wait_until(lambda: frames_on(pool.servers[1]) > 1)
            return drawing, time.perf_counter() - killed


def run(server, display, options):
    with tempfile.NamedTemporaryFile() as file:
        drawn = terrain_rate([], direct_environment(display), 2 * options.seconds)
        paced, unpaced = (terrain_rate([GLRELAY, "record", file.name, "--server", server.address, *flags, "--"],
                                       relayed_environment(display), 2 * options.seconds)
                          for flags in (["--fps", "60"], []))
    table(["terrain at 800x600", "frames/s", "times direct"],
          ([way, f"{rate:.1f}", f"{rate / drawn:.1f}"] for way, rate in
           (("drawn directly", drawn), ("record --fps 60", paced), ("record", unpaced))))
    drawing, pause = catching_up(display)
    print(f"Drawing {CAUGHT_UP_AFTER} frames of jellyfish takes {drawing:.1f} s, and catching up {pause:.2f} s, "
          f"which is 1/{drawing / pause:.0f} of that.\n")
