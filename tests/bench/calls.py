"""Scenes that are bound by calls, start-up time and memory, and how all of it grows with the work."""

import subprocess
import time
from statistics import median

from harness.pictures import output_of, program
from harness.processes import (
    Background,
    Server,
    direct_environment,
    megabytes,
    program_of,
    relayed_environment,
    wait_until,
)

from .report import table

GROWTH = [
    ("draws", "small_draws", 2000),
    ("client-array vertices", "client_vertices", 200),
    ("upload size", "upload", 4),
    ("pixels", "pixels", 120),
]


def memory(pid):
    return megabytes(pid, "VmHWM")


def seconds_per_frame(server, display, habit, amount):
    command = program("habits", habit, amount)
    if server is None:
        return float(output_of(command, direct_environment(display), "llvmpipe"))
    return float(
        output_of([*server.run_command("--codec", "lossless"), *command], relayed_environment(display), "glrelay")
    )


def first_frame(server, display):
    time.sleep(0.5)  # For the server's next warm worker.
    started = time.perf_counter()
    if server is None:
        output_of(program("habits", "first_frame", 0), direct_environment(display), "llvmpipe")
    else:
        output_of(
            [*server.run_command(), *program("habits", "first_frame", 0)], relayed_environment(display), "glrelay"
        )
    return 1000 * (time.perf_counter() - started)


def glxgears_memory(server, display):
    with Background(
        [*server.run_command(), "glxgears"], env=relayed_environment(display), stdout=subprocess.DEVNULL
    ) as gears:
        time.sleep(2)
        return memory(program_of(gears))


def time_and_memory(display, habit, amount):
    """The memory is the peak of the program and of its worker, together."""
    with Server() as server, Background(
        [*server.run_command("--codec", "lossless"), *program("habits", habit, amount)],
        env=relayed_environment(display),
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
    ) as run:
        wait_until(lambda: "with worker" in server.log())
        pids, peak = [program_of(run), server.worker_of(1)], 0
        while run.process.poll() is None:
            try:
                peak = sum(map(memory, pids))
            except (OSError, KeyError):
                break
            time.sleep(0.1)
        return float(run.process.stdout.read()), peak


def run(server, display, options):
    def compare(measure):
        rounds = [[measure(None), measure(server)] for _ in range(options.rounds)]
        return [median(way) for way in zip(*rounds)]

    rows = []
    for label, habit in (
        ("20,000 small draws with uniforms", "small_draws"),
        ("20,000 immediate-mode triangles", "immediate"),
    ):
        direct, relayed = compare(lambda where: seconds_per_frame(where, display, habit, 20000))
        rows.append([label, f"{1 / direct:.1f}", f"{direct / relayed:.2f}"])
    table(["scene", "direct, frames/s", "glrelay"], rows)
    direct, relayed = compare(lambda where: first_frame(where, display))
    print(f"From start to the first frame and exit: {direct:.0f} ms directly, {relayed:.0f} ms through glrelay.")
    print(f"glxgears' whole process peaks at {glxgears_memory(server, display):.0f} MB through glrelay.\n")
    rows = []
    for label, habit, amount in GROWTH:
        small, large = (time_and_memory(display, habit, amount * factor) for factor in (1, 10))
        rows.append([label, *(f"{after / before:.1f}" for before, after in zip(small, large))])
    table(["ten times the", "time grows", "memory grows"], rows)
