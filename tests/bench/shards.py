"""Replaying a jellyfish recording: in two shards against one, and at ten times the length."""

import os
import re
import subprocess
import tempfile
import time
from pathlib import Path
from statistics import median

from harness.processes import GLRELAY, direct_environment, relayed_environment

from .report import table

FRAMES = 300


def record(server, display, path, frames, size):
    command = ["glmark2", "--size", size, "-b", f"jellyfish:nframes={frames}:duration=1000"]
    env = relayed_environment(display)
    output = subprocess.check_output([*server.run_command("--record", path), *command], env=env, text=True)
    assert re.search(r"GL_RENDERER:\s+glrelay", output), output
    return path


def render(recording, shards):
    """Each shard has a core, and on it a private server. Returns the seconds, and the MB of the largest process."""
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        running = [
            subprocess.Popen(
                [
                    "taskset",
                    "-c",
                    str(core),
                    GLRELAY,
                    "render",
                    recording,
                    "--out",
                    folder,
                    "--shard",
                    f"{shard}/{shards}",
                ],
                env=direct_environment(),
                stderr=subprocess.DEVNULL,
            )
            for shard, core in zip(range(shards), sorted(os.sched_getaffinity(0)), strict=False)
        ]
        ends = [os.wait4(each.pid, 0) for each in running]
        assert len(ends) == shards and all(status == 0 for _, status, _ in ends)
        return time.perf_counter() - started, max(usage.ru_maxrss for _, _, usage in ends) / 1024


def run(server, display, options):
    with tempfile.TemporaryDirectory() as folder:
        recording = record(server, display, Path(folder, "a.glr"), FRAMES, "1280x720")
        rounds = [[render(recording, shards)[0] for shards in (1, 2)] for _ in range(options.rounds)]
        one, two = (median(way) for way in zip(*rounds))
        table(
            [f"{FRAMES} frames at 1280x720, {recording.stat().st_size / 1e6:.1f} MB", "seconds", "speed"],
            [
                ["one shard on one core", f"{one:.1f}", "1.00"],
                ["two shards on a core each", f"{two:.1f}", f"{one / two:.2f}"],
            ],
        )
        short, long = (
            render(record(server, display, recording, count, "160x120"), 1)[1] for count in (FRAMES, 10 * FRAMES)
        )
        print(
            f"The largest process takes {short:.0f} MB for {FRAMES} frames, and {long:.0f} MB for {10 * FRAMES}.\n"
        )
