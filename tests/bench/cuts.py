"""What is left of long recordings: trimmed sizes beside gltrim's, a late shard's time, and a journal's size."""

import contextlib
import os
import shutil
import signal
import subprocess
import tempfile
import threading
import time
from pathlib import Path

from harness.cases import case
from harness.failover import Pool, pictures_while
from harness.pictures import assert_same, direct_pictures, saved_frames
from harness.processes import GLRELAY, descendants, direct_environment, glrelay

from .farm import frame_count, glmark2, launched, longest, median_seconds, run_program
from .report import table

FRAMES = 2000
LATE = f"{FRAMES - 10}-{FRAMES - 6}"
# Each with the seconds that it takes for that many frames: recorded without drawing, and traced directly.
PROGRAMS = {"ParaView": (launched("paraview"), 60, 120), "GTK 4": (launched("gtk4"), 40, 60),
            "LÖVE": (launched("love"), 40, 20), "glmark2 buffer": (glmark2("buffer:update-method=map"), 20, 30)}


def recorded(server, display, command, folder, frames):
    run_program([GLRELAY, "record", folder / "a.glr", "--server", server.address, "--"], command, display)
    whole = longest(folder)
    assert frame_count(whole) >= frames, f"{command} has made only {frame_count(whole)} frames"
    return whole


def cut_short(whole, frames):
    data, low, high = whole.read_bytes(), 1000, whole.stat().st_size
    while high - low > 16:
        whole.write_bytes(data[:(middle := (low + high) // 2)])
        low, high = (middle, high) if frame_count(whole) < frames else (low, middle)
    whole.write_bytes(data[:high])
    return whole


def pictures_of(server, recording, folder, *flags):
    glrelay("render", recording, "--out", folder, "--server", server.address, *flags, timeout=1800)
    return list(saved_frames(folder).values())


def gltrim_size(command, display, folder):
    if not shutil.which("gltrim"):
        return "not installed"
    for api in ("gl", "egl"):
        quietly = {"env": direct_environment(display), "capture_output": True, "timeout": 900, "cwd": folder}
        subprocess.run(["apitrace", "trace", "--api", api, "-o", folder / f"{api}.trace", *command], **quietly)
        subprocess.run(["gltrim", "-f", LATE, "-o", f"{api}-cut.trace", f"{api}.trace"], **quietly)
        played = subprocess.run(["apitrace", "replay", "-b", f"{api}-cut.trace"], text=True, **quietly)
        if played.returncode == 0 and "Rendered" in played.stdout and "Rendered 0" not in played.stdout:
            return f"{(folder / f'{api}-cut.trace').stat().st_size / 1e3:.0f}"
    return "fails"


def trimming(name, server, display):
    command, seconds, direct_seconds = PROGRAMS[name]
    with tempfile.TemporaryDirectory() as folder:
        folder = Path(folder)
        whole = cut_short(recorded(server, display, command(seconds), folder, FRAMES), FRAMES)
        glrelay("trim", whole, "--frames", LATE, "--out", folder / "cut")
        # A replay from the first frame on cuts nothing, and the first frame is all that it draws besides these.
        pictures_of(server, whole, folder / "all", "--frames", 0)
        for frame in range(1, FRAMES - 10):
            os.link(folder / "all/frame-000000.png", folder / f"all/frame-{frame:06}.png")
        (folder / "all/frame-000000.png").unlink()
        expected = pictures_of(server, whole, folder / "all", "--frames", f"0-{FRAMES - 6}")[-5:]
        is_same = pictures_of(server, folder / "cut", folder / "few") == expected
        sizes = whole.stat().st_size, (folder / "cut").stat().st_size
        return [name, f"{sizes[0] / 1e3:.0f}", f"{sizes[1] / 1e3:.0f}", f"1/{sizes[0] / sizes[1]:.0f}",
                "identical" if is_same else "DIFFERENT", gltrim_size(command(direct_seconds), display, folder)]


def late_shard(server, display, rounds):
    with tempfile.TemporaryDirectory() as folder:
        whole = recorded(server, display, launched("gtk4")(380), Path(folder), 20000)
        first, last = median_seconds(server, whole, Path(folder, "out"), rounds, "--frames=0-311",
                                     "--frames=19688-19999")
    print(f"Of 20,000 frames of GTK 4, the first of 64 shards takes {first:.1f} s, and the last {last:.1f} s.\n")


def journal_bytes():
    sizes = {}
    for path in (path for pid in descendants(os.getpid()) for path in Path(f"/proc/{pid}/fd").glob("*")):
        with contextlib.suppress(OSError):
            if "glrelay-journal" in os.readlink(path):
                sizes[path.stat().st_ino] = path.stat().st_size
    return sum(sizes.values())


def journal():
    command, sizes, pause = [case("streamed_textures", "-O2"), "5130", "1024"], [], []

    def watch():
        while not pause:
            with contextlib.suppress(OSError):
                sizes.append(journal_bytes())
            time.sleep(0.02)

    with Pool() as pool:
        threading.Thread(target=watch, daemon=True).start()
        pictures, status, _ = pictures_while([*pool.run_command("--failover"), *command], None, {
            5120: lambda: (pause.append(time.monotonic()), pool.replace(signal.SIGKILL))})
    assert status == 0
    assert_same(pictures, direct_pictures(command))
    print(f"With 20 GiB of textures, the journal peaks at {max(sizes) >> 20} MiB, and the failover is exact.\n")


def run(server, display, options):
    if names := [name for name in PROGRAMS if options.scene in f"trim {name}"]:
        table(["program", "2,000 frames, kB", "five of them, kB", "share", "pictures", "gltrim, kB"],
              (trimming(name, server, display) for name in names))
    if options.scene in "late shard":
        late_shard(server, display, options.rounds)
    if options.scene in "journal":
        journal()
