"""From a script to a film: which pictures are the frames, `render --jobs`, and the film's rate and colours."""

import importlib.util
import json
import os
import re
import signal
import subprocess
import urllib.request

import numpy
import pytest
from PIL import Image

from harness.cases import case, passes
from harness.command_line import assert_fails_with
from harness.failover import Pool
from harness.pictures import (FIXTURE, assert_same, film_frames, program, record_undrawn, rendered, saved_files,
                              saved_frames, script, streamed)
from harness.processes import (GLRELAY, Background, Server, descendants, direct_environment, glrelay, status_of,
                               wait_until)

pytestmark = pytest.mark.threads

# Its arguments are steps. "swap" draws and swaps, and "idle" only swaps. "a:64" fills target a, which is that wide,
# with the next colour and reads it; "a=64" only reads it, and "a~64" fills it and reads its texture.
STEPS = """
import re
from headless import *
make_current()
targets, colour = {}, 0
for step in sys.argv[1:]:
    if step in ("swap", "idle"):
        GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, 0)
        if step == "swap":
            GL.glRectf(-1, -1, 1, 1)
        EGL.eglSwapBuffers(EGL.eglGetCurrentDisplay(), EGL.eglGetCurrentSurface(EGL.EGL_DRAW))
        continue
    name, how, side = re.match(r"(\\w)(\\W)(\\d+)", step).groups()
    if name not in targets:
        targets[name] = GL.glGenFramebuffers(1), GL.glGenTextures(1)
        GL.glBindTexture(GL.GL_TEXTURE_2D, targets[name][1])
        GL.glTexStorage2D(GL.GL_TEXTURE_2D, 1, GL.GL_RGBA8, int(side), int(side))
    GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, targets[name][0])
    GL.glFramebufferTexture(GL.GL_FRAMEBUFFER, GL.GL_COLOR_ATTACHMENT0, targets[name][1], 0)
    if how != "=":
        colour += 1
        GL.glClearColor(colour / 255, 0, 0, 1)
        GL.glClear(GL.GL_COLOR_BUFFER_BIT)
    if how == "~":
        GL.glBindTexture(GL.GL_TEXTURE_2D, targets[name][1])
        GL.glGetTexImage(GL.GL_TEXTURE_2D, 0, GL.GL_RGB, GL.GL_UNSIGNED_BYTE)
    else:
        GL.glReadPixels(0, 0, int(side), int(side), GL.GL_RGB, GL.GL_UNSIGNED_BYTE)
"""
WHITE = 255


def colours(server, folder, *flags):
    rendered(folder / "a.glr", folder / "out", "--replace", "--server", server.address, *flags)
    return [Image.open(path).getpixel((0, 0))[0] for path in saved_files(folder / "out")]


@pytest.mark.parametrize("steps, expected", [
    ("idle a:64 a:64 a:64", [1, 2, 3]),
    ("idle a:64 a=64 a:64 a=64", [1, 2]),
    ("a:64 a=64 a:64 a=1", [1, 2]),
    ("idle a:64 b:64 c:64", [1, 2, 3]),
    ("idle a:64 b:16 a:64 b:16", [1, 3]),
    ("idle a:64 a:64 b:48 b:48", [1, 2, 3, 4]),
    ("a~64 a~64 a~64", [1, 2, 3]),
    ("a:64 b:64 a:64 b:64", [1, 2, 3, 4]),
    ("swap swap a:64 a:64 a:64 swap", [1, 2, 3]),
    ("swap swap swap a:64 swap swap a:64 swap swap a:64 swap", [1, 2, 3]),
    ("swap a:64 swap a:64 swap a:64", [WHITE] * 3),
    ("a:64 a:64 a:64" + " swap" * 6, [WHITE] * 6),
    ("swap swap a:64", [WHITE] * 2),
], ids=["an idle swap", "read twice", "picking", "a target for each", "thumbnails", "a new size", "a texture",
        "two targets and no swap", "an export", "an export that shows its progress",
        "a read for each swap", "baking", "a screenshot"])
def test_the_film_is_what_the_program_meant(egl_server, steps, expected, tmp_path):
    record_undrawn(egl_server, script(STEPS, *steps.split()), None, tmp_path / "a.glr", "--blank-reads")
    assert colours(egl_server, tmp_path) == expected


def test_where_that_is_unclear_render_names_the_choices(egl_server, tmp_path):
    record_undrawn(egl_server, script(STEPS, "idle", *["a:64", "b:64"] * 3), None, tmp_path / "a.glr")
    done = glrelay("render", tmp_path / "a.glr", "--out", tmp_path / "out")
    summary = json.loads(glrelay("dump", "--summary", "--json", tmp_path / "a.glr").stdout)
    ids = [each["id"] for each in summary["sources"]]
    assert done.returncode == 1 and re.findall(r"^  (\S+)", done.stderr, re.M) == ids
    assert not (tmp_path / "out").exists()
    assert ids[1:] == ["reads-64x64", "reads-64x64-2", "reads"]
    chosen = [colours(egl_server, tmp_path, "--source", each) for each in ids[1:]]
    assert chosen == [[1, 3, 5], [2, 4, 6], [*range(1, 7)]]
    assert_fails_with("frames of another recording", "render", tmp_path / "a.glr", "--out", tmp_path / "out",
                      "--source", ids[1])


def test_a_hidden_window_gives_the_pictures_that_it_reads(egl_server, display, tmp_path):
    passes([GLRELAY, "record", tmp_path / "a.glr", "--"], [case("hidden_window_pictures")], display)
    corners = [list(picture[0, 0]) for picture in streamed(tmp_path / "a.glr", egl_server)]
    assert corners == [[0, 255, n] for n in range(8)]


@pytest.mark.skipif(not importlib.util.find_spec("vtk"), reason="needs python3-vtk9, as the benchmarks do")
def test_an_off_screen_vtk_script_gives_the_pictures_that_it_saves(egl_server, display, tmp_path):
    glrelay("record", tmp_path / "a.glr", "--", *program("vtk_off_screen.py", tmp_path),
            env=direct_environment(display), check=True)
    saved = [numpy.array(Image.open(path)) for path in sorted(tmp_path.glob("*.png"))]
    assert len({each.tobytes() for each in saved}) == 10
    assert_same(streamed(tmp_path / "a.glr", egl_server), saved)


@pytest.fixture(scope="module")
def long_one(egl_server, tmp_path_factory):
    """The recording, and its frames."""
    folder = tmp_path_factory.mktemp("long")
    record_undrawn(egl_server, program("turntable.py", 450, "320x240"), None, folder / "<a>.glr", "--blank-reads")
    return folder / "<a>.glr", rendered(folder / "<a>.glr", folder / "out", "--server", egl_server.address)


def jobs(recording, *flags):
    return Background([GLRELAY, "render", recording, "--jobs", 3, *flags], stderr=subprocess.PIPE)


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM], ids=["killed", "drained"])
def test_jobs_outlive_their_server_whose_status_names_them(long_one, number, tmp_path):
    flags = ["--out", tmp_path / "f", "--video", tmp_path / "a.mp4"]
    with Pool("--http", "127.0.0.1:0") as pool, jobs(long_one[0], *flags, "--server", pool.address) as run:
        first = pool.servers[0]
        clients = wait_until(lambda: [*filter(lambda each: each["frames"], first.status()["clients"])][2:] and
                             first.status()["clients"])
        run.process.send_signal(signal.SIGSTOP)
        page = urllib.request.build_opener(urllib.request.ProxyHandler({})).open(first.url).read().decode()
        pool.replace(number)
        run.process.send_signal(signal.SIGCONT)
        errors = run.process.communicate(timeout=120)[1]
    assert run.process.returncode == 0 and "will be tried again" in errors, errors
    assert {(each["task"], each["task_frames"]) for each in clients} == {
        (f"frames {start}-{start + 149} of <a>.glr", 150) for start in (0, 150, 300)}
    assert "frames 150-299 of &#60;a&#62;.glr" in page and page.count("<progress") == 3
    assert saved_frames(tmp_path / "f") == long_one[1] and len(film_frames(tmp_path / "a.mp4", 320, 240)) == 450


def test_jobs_replace_their_own_server_and_leave_only_the_film(long_one, tmp_path):
    with jobs(long_one[0], "--video", tmp_path / "a.mp4") as run:
        wait_until(lambda: list(tmp_path.glob("*/*.png")))
        [server] = [pid for pid in descendants(run.pid) if status_of(pid)["Name"] == ["glrelay-server"]]
        subprocess.run(["kill", "-KILL", str(server)], check=True)
        errors = run.process.communicate(timeout=120)[1]
    assert run.process.returncode == 0 and [path.name for path in tmp_path.iterdir()] == ["a.mp4"], errors
    assert len(film_frames(tmp_path / "a.mp4", 320, 240)) == 450


def test_more_jobs_than_the_server_has_places_take_turns(tmp_path):
    with Server("--max-clients", "1") as server:
        in_parts = rendered(FIXTURE, tmp_path / "a", "--jobs", 3, "--server", server.address)
        assert in_parts == rendered(FIXTURE, tmp_path / "b")


COLOURS = """
import time
from headless import *
make_current()
for frame in range(int(sys.argv[1])):
    GL.glClearColor(frame & 1, frame >> 1 & 1, frame >> 2 & 1, 1)
    GL.glClear(GL.GL_COLOR_BUFFER_BIT)
    time.sleep(float(sys.argv[2]))
    EGL.eglSwapBuffers(EGL.eglGetCurrentDisplay(), EGL.eglGetCurrentSurface(EGL.EGL_DRAW))
"""


def test_a_film_is_made_from_the_frames_that_are_there_with_right_colours(egl_server, tmp_path):
    record_undrawn(egl_server, script(COLOURS, 8, 0), None, tmp_path / "a.glr")
    rendered(tmp_path / "a.glr", tmp_path / "f", "--frames", "2-6")
    size = Image.open(tmp_path / "f/frame-000003.png").size
    Image.new("RGB", size, (255, 128, 0)).save(tmp_path / "f/frame-000003.png")
    done = glrelay("render", "a.glr", "--out", "f", "--video", "a.mp4", cwd=tmp_path, check=True)
    assert "rendered 3 frames; 5 had been rendered before" in done.stderr
    saved = numpy.array([numpy.array(Image.open(path)) for path in saved_files(tmp_path / "f")], int)
    # The film has even sides, and so a black edge.
    assert numpy.abs(film_frames(tmp_path / "a.mp4", 100, 62)[:, :48, :80] - saved[:, :48, :80]).max() <= 3
    assert list(saved[3, 0, 0]) == [255, 128, 0]
    (tmp_path / "f/frame-000004.png").write_bytes((tmp_path / "f/frame-000004.png").read_bytes()[:40])
    assert_fails_with("frame-000004.png", "render", "a.glr", "--out", "f", "--video", "a.mp4", cwd=tmp_path)


def test_a_program_that_misses_the_pace_is_told_of_and_its_film_has_the_true_rate(egl_server, tmp_path):
    [line] = record_undrawn(egl_server, script(COLOURS, 12, 0.1), None, tmp_path / "a.glr", "--fps", 60)
    rate = float(re.search(r"missed the pace of 60 frames a second, and made ([\d.]+)", line)[1])
    glrelay("render", "a.glr", "--video", "a.mp4", cwd=tmp_path, check=True)
    about = subprocess.check_output(["ffprobe", "-v", "error", "-show_streams", tmp_path / "a.mp4"], text=True)
    frames, seconds = re.search(r"r_frame_rate=(\d+)/(\d+)", about).groups()
    assert rate <= 10 and int(frames) / int(seconds) == pytest.approx(rate)


def test_a_driver_that_lacks_the_recordings_context_is_told_of_by_version(egl_server, display, tmp_path):
    record_undrawn(egl_server, [case("core_context")], None, tmp_path / "a.glr")
    with Server(env={**os.environ, "MESA_GL_VERSION_OVERRIDE": "3.3"}) as old:
        done = glrelay("render", tmp_path / "a.glr", "--out", tmp_path / "f", "--server", old.address)
    assert done.returncode == 1 and re.search("cannot make the OpenGL 4.5 core context.*with OpenGL 3.3", done.stderr)
    assert_same(streamed(tmp_path / "a.glr", egl_server), [numpy.array([[[0, 255, 0]]])])
