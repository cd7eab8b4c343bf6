"""Runs a program directly or relayed, makes sure of who rendered, and returns the pictures that it printed."""

import hashlib
import re
import subprocess
import sys

import numpy
from PIL import Image, ImageGrab

from .drivers import LLVMPIPE
from .processes import BUILD, ROOT, glrelay, relayed_environment

PROGRAMS = ROOT / "tests" / "e2e" / "programs"
# What the `scenes` program can draw.
SCENES = [
    "lit_lists",
    "pixel_store",
    "framebuffer_and_mapping",
    "resize",
    "expose",
    "front_buffer",
    "font",
    "two_windows",
    "threads",
    "pbuffer_and_pixmap",
]
# The program that is recorded in each version of the format. A released version's file is never replaced.
FIXTURES = {1: ("frames", 1, 24, "print"), 2: ("locations",), 3: ("chains", 2, 12, "swap", "print"),
            4: ("chains", 3, 12, "swap", "print")}
FIXTURE = ROOT / "tests" / "e2e" / "recordings" / "version-1.glr"


def program(name, *arguments):
    start = [sys.executable, "-B", PROGRAMS / name] if name.endswith(".py") else [BUILD / "bin" / name]
    return [str(part) for part in [*start, *arguments]]


def read_ppms(data):
    pictures, data = [], memoryview(data)
    while data:
        header = re.match(rb"P6 (\d+) (\d+) 255\n", data)
        width, height = int(header[1]), int(header[2])
        pictures.append(numpy.frombuffer(data, numpy.uint8, 3 * width * height, header.end()).reshape(height, width, 3))
        data = data[header.end() + 3 * width * height:]
    return pictures


def screen(display):
    return ImageGrab.grab(xdisplay=display)


def output_of(command, env, renderer):
    done = subprocess.run(command, env=env, capture_output=True, timeout=120)
    errors = done.stderr.decode()
    assert done.returncode == 0, errors
    assert errors.count("renderer: ") == errors.count(f"renderer: {renderer}") > 0, errors
    return done.stdout


def direct_output(command, display=None, driver=LLVMPIPE):
    return output_of(command, driver.direct_environment(display), driver.renderer)


def direct_pictures(command, display=None, driver=LLVMPIPE):
    return read_ppms(direct_output(command, display, driver))


def relayed_output(server, command, display=None, flags=()):
    env = {**relayed_environment(display), "GLRELAY_CHECK": "1", "GLRELAY_CODEC": "lossless"}
    return output_of([*server.run_command(*flags), *command], env, f"glrelay ({server.renderer}")


def relayed_pictures(server, command, display=None, flags=()):
    return read_ppms(relayed_output(server, command, display, flags))


def glmark2_validates(name, display, server=None, driver=LLVMPIPE):
    """The scenes that pass glmark2's own check, relayed if there is a server."""
    launcher = [*server.run_command(), "env", "GLRELAY_CHECK=1"] if server else []
    output = subprocess.check_output([*launcher, name, "--validate"], text=True, timeout=900,
                                     env=relayed_environment(display) if server else driver.direct_environment(display))
    renderer = re.escape(f"glrelay ({server.renderer}" if server else driver.renderer)
    assert re.search(f"GL_RENDERER: +{renderer}", output), output
    return re.findall(r"^(\[.*): Validation: Success", output, re.MULTILINE)


def assert_same(actual, expected):
    assert [picture.shape for picture in actual] == [picture.shape for picture in expected] != []
    assert [int((a != b).any(axis=2).sum()) for a, b in zip(actual, expected)] == [0] * len(expected), "pixels differ"


def film_frames(path, width, height):
    """Decoded as the film's own tags say."""
    pixels = subprocess.check_output(["ffmpeg", "-v", "error", "-i", f"file:{path}", "-sws_flags", "accurate_rnd",
                                      "-f", "rawvideo", "-pix_fmt", "rgb24", "-"])
    return numpy.frombuffer(pixels, numpy.uint8).reshape(-1, height, width, 3)


def record_undrawn(server, command, display, path, *flags):
    """Returns glrelay's own lines."""
    done = glrelay("record", path, "--server", server.address, *flags, "--", *command, env=relayed_environment(display),
                   text=False, timeout=300)
    errors = done.stderr.decode()
    assert done.returncode == 0 and "renderer: glrelay" in errors, errors
    return [line for line in errors.splitlines() if line.startswith("glrelay: ")]


def script(source, *arguments):
    """A few lines of Python, which may import programs/headless.py."""
    return ["env", f"PYTHONPATH={PROGRAMS}", sys.executable, "-Bc", source, *map(str, arguments)]


def saved_files(folder):
    """All but the file that names the frames' origin."""
    return sorted(path for path in folder.glob("*") if path.name != ".glrelay-frames")


def saved_frames(folder):
    """Each file's name, with a digest of its size and pixels."""
    pictures = ((path.name, Image.open(path)) for path in saved_files(folder))
    return {
        name: hashlib.sha1(str(picture.size).encode() + picture.tobytes()).hexdigest() for name, picture in pictures
    }


def record(server, command, display, folder, **variables):
    """Returns the recording, and the frames that the program showed."""
    launcher = server.run_command("--record", folder / "a.glr", "--frames-out", folder / "live")
    env = {**relayed_environment(display), **variables}
    subprocess.run([*launcher, *command], env=env, check=True, capture_output=True, timeout=300)
    return folder / "a.glr", saved_frames(folder / "live")


def rendered(recording, folder, *flags, shards=1):
    for shard in range(shards):
        done = glrelay("render", recording, "--out", folder, "--shard", f"{shard}/{shards}", *flags, timeout=600)
        assert done.returncode == 0, done.stderr
    return saved_frames(folder)


def streamed(recording, server, *flags, shards=1):
    """The pictures of a recording whose frames have one size."""
    pictures = []
    for shard in range(shards):
        done = glrelay("render", recording, "--out", "-", "--shard", f"{shard}/{shards}", "--server", server.address,
                       *flags, text=False, timeout=600)
        assert done.returncode == 0, done.stderr
        width, height = map(int, re.search(rb"-video_size (\d+)x(\d+)", done.stderr).groups())
        pictures += list(numpy.frombuffer(done.stdout, numpy.uint8).reshape(-1, height, width, 4)[..., 2::-1])
    return pictures


def psnr(one, other):
    error = numpy.mean((one.astype(float) - other) ** 2)
    return 10 * numpy.log10(255 ** 2 / error) if error else numpy.inf
