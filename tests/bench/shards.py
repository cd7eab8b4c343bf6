"""Replaying a jellyfish recording: in two shards against one, and at ten times the length."""

import contextlib
import os
import re
import subprocess
import tempfile
import time
from pathlib import Path
from statistics import median

from harness.processes import GLRELAY, Background, descendants, direct_environment, megabytes, relayed_environment

from .report import table

FRAMES = 300


def record(server, display, path, frames, size):
    command = ["glmark2", "--size", size, "-b", f"jellyfish:nframes={frames}:duration=1000"]
    env = relayed_environment(display)
    output = subprocess.check_output([*server.run_command("--record", path), *command], env=env, text=True)
    assert re.search(r"GL_RENDERER:\s+glrelay", output), output
    return path


def render(recording, shards):
    """Each shard has a core, and on it a private server. Returns the seconds."""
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
        assert [each.wait() for each in running] == [0] * shards
        return time.perf_counter() - started


def peak_memory(recording):
    """In MB: of the command, the server and the worker together."""
    peaks = {}
    with tempfile.TemporaryDirectory() as folder, Background(
        [GLRELAY, "render", recording, "--out", folder], env=direct_environment(), stderr=subprocess.DEVNULL
    ) as replay:
        while replay.process.poll() is None:
            with contextlib.suppress(OSError, KeyError):
                peaks.update({pid: megabytes(pid, "VmHWM") for pid in [replay.pid, *descendants(replay.pid)][:3]})
            time.sleep(0.05)
        assert replay.process.returncode == 0
    return sum(peaks.values())


def run(server, display, options):
    with tempfile.TemporaryDirectory() as folder:
        recording = record(server, display, Path(folder, "a.glr"), FRAMES, "1280x720")
        rounds = [[render(recording, shards) for shards in (1, 2)] for _ in range(options.rounds)]
        one, two = (median(way) for way in zip(*rounds))
        table(
            [f"{FRAMES} frames at 1280x720, {recording.stat().st_size / 1e6:.1f} MB", "seconds", "speed"],
            [
                ["one shard on one core", f"{one:.1f}", "1.00"],
                ["two shards on a core each", f"{two:.1f}", f"{one / two:.2f}"],
            ],
        )
        short, long = (
            peak_memory(record(server, display, recording, count, "160x120")) for count in (FRAMES, 10 * FRAMES)
        )
        print(
            f"A replay takes {short:.0f} MB for {FRAMES} frames, and {long:.0f} MB for {10 * FRAMES}.\n"
        )
