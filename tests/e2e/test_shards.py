"""What a replay leaves out, with programs whose frames depend on each other in every way."""

import json
import os
import random
import subprocess

import numpy
import pytest
from PIL import Image

from harness.command_line import assert_fails_with
from harness.drivers import DRIVERS
from harness.pictures import (FIXTURE, assert_same, direct_pictures, film_frames, program, psnr, record_undrawn,
                              relayed_pictures, script, streamed)
from harness.processes import glrelay
from harness.wire import intercepting

# The program changes its recipe every 13 frames.
FRAMES = 13 * int(os.environ.get("CHAIN_RECIPES", 6))


@pytest.mark.parametrize("seed, ending, shards", [(1, "swap", 8), (2, "read", 3), (3, "pack", 2), (4, "flush", 1),
                                                  (5, "swap", 1)])
def test_random_chains_of_passes_give_the_direct_frames(egl_server, display, seed, ending, shards, tmp_path):
    command, path = program("chains", seed, FRAMES, ending), tmp_path / "a.glr"
    direct = direct_pictures([*command, "print"], display)
    if seed == 5:
        # Following a session must not change what it draws.
        assert_same(relayed_pictures(egl_server, [*command, "print"], display, ["--record", path]), direct)
    else:
        record_undrawn(egl_server, command, display, path)
    assert_same(streamed(path, egl_server, shards=shards), direct)
    # Where only a few frames are missing, each is like the start of a shard.
    missing = sorted(random.Random(seed).sample(range(FRAMES), FRAMES // 5))
    names = [tmp_path / f"frame-{frame:06}.png" for frame in range(FRAMES)]
    glrelay("render", path, "--out", tmp_path, "--frames", 0, "--server", egl_server.address, check=True)
    names[0].unlink()
    for frame in set(range(FRAMES)) - set(missing):
        names[frame].write_text("rendered before")
    glrelay("render", path, "--out", tmp_path, "--server", egl_server.address, check=True)
    assert_same([numpy.array(Image.open(names[frame])) for frame in missing], [direct[frame] for frame in missing])


def work_for(recording, server, frame):
    """How many stretches of commands the replay of this one frame leaves out, in each message."""
    left_out = []
    with intercepting(server, lambda sent: left_out.append(len(sent.batch.left_out) // 2)) as proxy:
        return streamed(recording, proxy, "--frames", frame), left_out


@pytest.fixture(scope="module")
def turntable(egl_server, tmp_path_factory):
    path = tmp_path_factory.mktemp("turntable") / "a.glr"
    return path, record_undrawn(egl_server, program("turntable.py", 12), None, path, "--blank-reads")


def test_a_headless_program_has_its_read_backs_for_frames(egl_server, turntable):
    path, lines = turntable
    assert lines == []
    assert_same(streamed(path, egl_server, shards=3), direct_pictures(program("turntable.py", 12)))


def test_a_list_and_a_pass_that_covers_its_texture_are_left_out_of_every_earlier_frame(egl_server, turntable):
    pictures, left_out = work_for(turntable[0], egl_server, 11)
    assert_same(pictures, direct_pictures(program("turntable.py", 12))[11:])
    # The clear, the list, the filter and the read-back. The last frame's own read-back is the server's job, and
    # nothing needs the clear and the flush at the start.
    assert sum(left_out) == 4 * 11 + 1 + 2


def test_a_recording_replays_on_zink(turntable):
    with DRIVERS["zink"].server() as zink:
        pictures = streamed(turntable[0], zink, shards=2)
    direct = direct_pictures(program("turntable.py", 12), None, DRIVERS["zink"])
    assert min(map(psnr, pictures, direct)) >= 40 and len(pictures) == 12


QUERYING = """
from headless import *
make_current()
query = GL.glGenQueries(1)[0]
for _ in range(3):
    GL.glBeginQuery(getattr(GL, sys.argv[1]), query)
    GL.glClear(GL.GL_COLOR_BUFFER_BIT)
    GL.glRectf(0, 0, 1, 1)
    GL.glEndQuery(getattr(GL, sys.argv[1]))
    EGL.eglSwapBuffers(EGL.eglGetCurrentDisplay(), EGL.eglGetCurrentSurface(EGL.EGL_DRAW))
    GL.glFinish()
    GL.glGetQueryObjectuiv(query, GL.GL_QUERY_RESULT)
"""


@pytest.mark.parametrize("target", ["GL_SAMPLES_PASSED", "GL_TIME_ELAPSED"])
def test_a_query_keeps_no_draws_in_a_replay(egl_server, target, tmp_path):
    record_undrawn(egl_server, script(QUERYING, target), None, tmp_path / "a.glr")
    # The clear, the rectangle and the flush.
    assert sum(work_for(tmp_path / "a.glr", egl_server, 2)[1]) == 3 * 2


LAYERED = """
from headless import *
make_current()
GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, GL.glGenFramebuffers(1))
deep, shallow = GL.glGenTextures(2)
for texture, layers in ((deep, 4), (shallow, 2)):
    GL.glBindTexture(GL.GL_TEXTURE_2D_ARRAY, texture)
    GL.glTexStorage3D(GL.GL_TEXTURE_2D_ARRAY, 1, GL.GL_RGBA8, 8, 8, layers)
for second, red in ((0, 1), (shallow, 0)):
    GL.glFramebufferTexture(GL.GL_FRAMEBUFFER, GL.GL_COLOR_ATTACHMENT0, deep, 0)
    GL.glFramebufferTexture(GL.GL_FRAMEBUFFER, GL.GL_COLOR_ATTACHMENT1, second, 0)
    GL.glClearColor(red, 0, 1, 1)
    GL.glClear(GL.GL_COLOR_BUFFER_BIT)
GL.glFramebufferTexture(GL.GL_FRAMEBUFFER, GL.GL_COLOR_ATTACHMENT1, 0, 0)
GL.glFramebufferTextureLayer(GL.GL_FRAMEBUFFER, GL.GL_COLOR_ATTACHMENT0, deep, 0, 3)
sys.stdout.buffer.write(b"P6 8 8 255\\n" + GL.glReadPixels(0, 0, 8, 8, GL.GL_RGB, GL.GL_UNSIGNED_BYTE))
"""


def test_a_clear_of_attachments_with_different_numbers_of_layers_replaces_nothing(egl_server, tmp_path):
    record_undrawn(egl_server, script(LAYERED), None, tmp_path / "a.glr")
    assert_same(streamed(tmp_path / "a.glr", egl_server), direct_pictures(script(LAYERED)))


LATE_COLOR = """
from headless import *
make_current()
GL.glNewList(1, GL.GL_COMPILE)
GL.glRectf(-1, -1, 1, 1)
GL.glColor3f(1, 0, 0)
GL.glEndList()
for frame in range(3):
    GL.glColor3f(0, frame / 2, 1)
    GL.glCallList(1)
    sys.stdout.buffer.write(b"P6 8 8 255\\n" + GL.glReadPixels(0, 0, 8, 8, GL.GL_RGB, GL.GL_UNSIGNED_BYTE))
"""


def test_a_list_that_changes_the_colour_that_it_has_used_is_not_drawn_twice(egl_server, tmp_path):
    followed = relayed_pictures(egl_server, script(LATE_COLOR), None, ["--record", tmp_path / "a.glr"])
    assert_same(followed, direct_pictures(script(LATE_COLOR)))


def test_the_summary_gives_the_program_the_driver_the_frames_and_their_sizes(egl_server, display, turntable, tmp_path):
    record_undrawn(egl_server, program("chains", 1, 5, "swap"), display, tmp_path / "a.glr", "--fps", 50)
    lines = glrelay("dump", "--summary", tmp_path / "a.glr").stdout.splitlines()
    assert lines[0] == "program  chains" and lines[1].startswith("driver   llvmpipe")
    assert lines[2:4] == ["frames   5, at 50 a second", "size     48x40, 5 frames"]
    headless, old = (json.loads(glrelay("dump", "--summary", "--json", path).stdout)
                     for path in (turntable[0], FIXTURE))
    assert (headless["read_backs"], headless["drawn"], headless["format"]) == (12, False, 4)
    assert (old["sizes"], old["format"]) == ([{"width": 96, "height": 64, "frames": 24}], 1)


def test_a_film_has_every_frame_at_the_recorded_rate_and_shards_of_it_can_be_joined(egl_server, tmp_path):
    command = program("turntable.py", 6, "161x121")
    record_undrawn(egl_server, command, None, tmp_path / "a.glr", "--fps", 25)
    for shard in range(2):
        glrelay("render", "a.glr", f"--video=-a: {shard}.mp4", "--shard", f"{shard}/2", cwd=tmp_path, check=True)
    frames = [frame for shard in range(2) for frame in film_frames(tmp_path / f"-a: {shard}.mp4", 162, 122)]
    pairs = zip(frames, direct_pictures(command), strict=True)
    assert min(psnr(frame[:120, :160], exact[:120, :160]) for frame, exact in pairs) > 25
    about = subprocess.check_output(["ffprobe", "-v", "error", "-show_streams", tmp_path / "-a: 0.mp4"], text=True)
    assert "r_frame_rate=25/1" in about and len(list(tmp_path.iterdir())) == 3


@pytest.mark.parametrize("words, name, variables", [
    ("--video needs ffmpeg", "a.mp4", {"PATH": "/nonexistent"}),
    ("ffmpeg exited with status", "a.unknown", {}),
    ("cannot write", "missing/a.mp4", {}),
])
def test_a_film_that_cannot_be_made_says_why_and_leaves_nothing(words, name, variables, tmp_path):
    assert_fails_with(words, "render", FIXTURE, "--video", tmp_path / name, env={**os.environ, **variables})
    assert list(tmp_path.iterdir()) == []
