"""Recordings of real programs: that shards give the live frames, and what the last shard pays for its place."""

import hashlib
import json
import shutil
import subprocess
import tempfile
import time
from pathlib import Path
from statistics import median

from harness.pictures import program, read_ppms, saved_frames
from harness.processes import GLRELAY, glrelay, relayed_environment

from .programs import LAUNCHERS
from .report import table


def launched(name, slowness=1):
    return lambda seconds: ["sh", LAUNCHERS / f"{name}.sh", f"{slowness * seconds:.0f}"]


def glmark2(scene):
    return lambda seconds: ["glmark2", "-b", f"{scene}:duration={seconds}"]


PROGRAMS = {
    "ParaView": launched("paraview"),
    "Blender": launched("blender", 3),
    "PyMOL": launched("pymol"),
    "GTK 4": launched("gtk4", 4),
    "glmark2 desktop": glmark2("desktop:effect=blur"),
    "glmark2 terrain": glmark2("terrain"),
    "headless PyOpenGL": lambda seconds: program("turntable.py", int(40 * seconds), "800x600"),
}


def run_program(launcher, command, display):
    return subprocess.run([*map(str, [*launcher, *command])], env=relayed_environment(display),
                          stdin=subprocess.DEVNULL, capture_output=True, check=True, timeout=600).stdout


def frame_count(recording):
    return json.loads(glrelay("dump", "--summary", "--json", recording, check=True).stdout)["frames"]


def longest(folder):
    """A program may draw in several processes."""
    return max(folder.glob("*.glr"), key=frame_count)


def live_frames(server, command, display, folder):
    launcher = server.run_command("--record", folder / "a.glr", "--frames-out", folder / "live")
    printed = run_program(launcher, command, display)
    if not printed.startswith(b"P6"):
        return list(saved_frames(folder / "live").values())
    return [hashlib.sha1(str(picture.shape[1::-1]).encode() + picture.tobytes()).hexdigest()
            for picture in read_ppms(printed)]


def seconds_to_render(server, recording, folder, *flags):
    started = time.perf_counter()
    glrelay("render", recording, "--server", server.address, "--out", folder, *flags, check=True, timeout=900)
    return time.perf_counter() - started


def in_shards(server, recording, folder, count):
    """Returns the frames, and each shard's seconds."""
    seconds = [seconds_to_render(server, recording, folder, "--shard", f"{shard}/{count}") for shard in range(count)]
    frames = list(saved_frames(folder).values())
    shutil.rmtree(folder)
    return frames, seconds


def median_seconds(server, recording, folder, rounds, *choices):
    """For each choice of frames, from alternating runs."""
    def once(choice):
        shutil.rmtree(folder, ignore_errors=True)
        return seconds_to_render(server, recording, folder, choice)
    return [median(runs) for runs in zip(*([once(choice) for choice in choices] for _ in range(rounds)))]


def passing_cost(server, command, display, folder, rounds):
    """Of a frame that comes before a shard's own, from a recording that has many. Also gives the time to start."""
    folder.mkdir()
    run_program([GLRELAY, "record", folder / "a.glr", "--server", server.address, "--"], command, display)
    recording = longest(folder)
    count = frame_count(recording)
    early, late = median_seconds(server, recording, folder / "out", rounds, f"--frames={count // 8}",
                                 f"--frames={count - 1}")
    return max(late - early, 0) / (count - 1 - count // 8), early


def measure(name, server, display, options):
    command = PROGRAMS[name](2 * options.seconds)
    with tempfile.TemporaryDirectory() as folder:
        folder = Path(folder)
        live = live_frames(server, command, display, folder)
        recording = longest(folder)
        runs = {count: in_shards(server, recording, folder / "out", count) for count in (1, 2, 3, 8)}
        first, last = runs[8][1][0], runs[8][1][-1]
        if options.rounds > 1:
            first, last = median_seconds(server, recording, folder / "out", options.rounds, "--shard=0/8",
                                         "--shard=7/8")
        passing, start = passing_cost(server, command, display, folder / "undrawn", options.rounds)
    # A program that is killed may not have saved its last frame.
    assert len(runs[1][0]) - len(live) in (0, 1)
    different = [str(count) for count, (frames, _) in runs.items() if frames[:len(live)] != live]
    [whole] = runs[1][1]
    drawing = (whole - start) / (len(live) - 1)

    return [name, len(live), f"DIFFERENT in {', '.join(different)}" if different else "identical",
            f"{last / first:.2f}", f"{start:.1f}", f"{1000 * drawing:.0f}", f"{1000 * passing:.2f}"]


def run(server, display, options):
    table(["program", "frames", "whole, and in 2, 3 and 8 shards", "last of 8 to first", "start, s",
           "a frame drawn, ms", "a frame passed, ms"],
          (measure(name, server, display, options) for name in PROGRAMS if options.scene in name))
