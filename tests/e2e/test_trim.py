"""What is left of a recording for some of its frames: `trim`, late shards and `dump --frames`."""

import json
import os
import random

import pytest

from harness.cases import random_frames
from harness.command_line import assert_fails_with
from harness.pictures import (FIXTURE, FIXTURES, assert_same, direct_pictures, program, record_undrawn, script,
                              streamed)
from harness.processes import glrelay
from harness.wire import intercepting


def trimmed(path, first, last, *flags):
    name = f"trimmed-{path.name}"
    glrelay("trim", path, "--frames", f"{first}-{last}", "--out", path.with_name(name), *flags, check=True)
    return path.with_name(name)


def calls(path, *flags):
    return [json.loads(line) for line in glrelay("dump", "--json", path, *flags, check=True).stdout.splitlines()]


@pytest.mark.parametrize("seed", os.environ.get("TRIM_SEEDS", "1 2 9 14 22 34 40 120").split())
def test_random_programs_give_the_direct_frames_when_trimmed_and_in_a_late_shard(egl_server, seed, tmp_path):
    (command, direct), path = random_frames(seed, 100), tmp_path / "a.glr"
    record_undrawn(egl_server, command, None, path, "--blank-reads")
    first = random.Random(int(seed)).randrange(70, 90)
    assert_same(streamed(path, egl_server, "--frames", f"{first}-", "--source=reads-32x32"), direct[first:])
    small = trimmed(path, first, first + 9, "--source=reads-32x32")
    assert_same(streamed(small, egl_server), direct[first:first + 10])
    assert len(calls(small)) < len(calls(path, "--frames", f"0-{first + 9}", "--source=reads-32x32"))
    assert_same(streamed(trimmed(small, 8, 8), egl_server), direct[first + 8:first + 9])


@pytest.mark.parametrize("seed, ending", [(1, "swap"), (2, "read"), (3, "pack"), (4, "flush")])
def test_chains_of_passes_give_the_direct_frames_when_trimmed(egl_server, display, seed, ending, tmp_path):
    command = program("chains", seed, 60, ending)
    record_undrawn(egl_server, command, display, tmp_path / "a.glr")
    assert_same(streamed(trimmed(tmp_path / "a.glr", 49, 55), egl_server, shards=2),
                direct_pictures([*command, "print"], display)[49:56])


@pytest.fixture(scope="module")
def buffer_scene(egl_server, display, tmp_path_factory):
    path = tmp_path_factory.mktemp("buffer") / "a.glr"
    command = ["sh", "-c", "glmark2 --size 160x120 -b buffer:columns=40:rows=8:update-method=map:nframes=400 | "
                           "sed -n 's/.*GL_RENDERER: */renderer: /p' >&2"]
    record_undrawn(egl_server, command, display, path)
    return path


def test_five_late_frames_take_a_twentieth_of_the_recording(egl_server, buffer_scene):
    small = trimmed(buffer_scene, 390, 394)
    assert_same(streamed(small, egl_server), streamed(buffer_scene, egl_server)[390:395])
    assert small.stat().st_size < buffer_scene.stat().st_size / 20
    assert json.loads(glrelay("dump", "--summary", "--json", small).stdout)["swaps"] == 5


def test_a_late_shard_sends_no_more_than_twice_what_the_first_does(egl_server, buffer_scene):
    def sent_for(shard):
        sizes = []
        with intercepting(egl_server, lambda message: sizes.append(message.ByteSize())) as proxy:
            glrelay("render", buffer_scene, "--out", "-", "--shard", shard, "--server", proxy.address, text=False,
                    check=True)
        return sum(sizes)

    assert sent_for("19/20") < 2 * sent_for("0/20")


UNFOLLOWED = """
from headless import *
from OpenGL.GL.EXT.direct_state_access import glMatrixRotatefEXT
make_current()
for frame in range(40):
    glMatrixRotatefEXT(GL.GL_MODELVIEW, 5, 0, 0, 1)
    GL.glClear(GL.GL_COLOR_BUFFER_BIT)
    GL.glRectf(0, 0, 1, 1)
    sys.stdout.buffer.write(b"P6 16 16 255\\n" + GL.glReadPixels(0, 0, 16, 16, GL.GL_RGB, GL.GL_UNSIGNED_BYTE))
"""


def test_a_call_that_is_not_followed_stays_and_is_named(egl_server, tmp_path):
    record_undrawn(egl_server, script(UNFOLLOWED), None, tmp_path / "a.glr", "--blank-reads")
    done = glrelay("trim", "a.glr", "--frames", 39, "--out", "b.glr", cwd=tmp_path, check=True)
    assert "what glMatrixRotatefEXT has done could not be followed" in done.stderr
    assert_same(streamed(tmp_path / "b.glr", egl_server), [direct_pictures(script(UNFOLLOWED))[39][::-1]])


TWO_MATERIALS = """
from headless import *
make_current(width=16, height=16)
for cap in GL.GL_LIGHTING, GL.GL_LIGHT0, GL.GL_COLOR_MATERIAL:
    GL.glEnable(cap)
GL.glEnableClientState(GL.GL_VERTEX_ARRAY)
GL.glVertexPointer(2, GL.GL_FLOAT, 0, [-1, -1, 0, -1, 0, 1])
for frame in range(40):
    GL.glClear(GL.GL_COLOR_BUFFER_BIT)
    # This has the diffuse colour of the frame before.
    GL.glColorMaterial(GL.GL_FRONT_AND_BACK, GL.GL_EMISSION)
    GL.glColor3ub(0, 0, 3 * frame)
    GL.glRectf(0, -1, 1, 1)
    GL.glColorMaterial(GL.GL_FRONT_AND_BACK, GL.GL_DIFFUSE)
    GL.glColor3ub(5 * frame, 100, 0)
    if frame % 3 == 0:
        GL.glDrawArrays(GL.GL_TRIANGLES, 0, 3)
    elif frame % 3 == 1:
        GL.glRectf(-1, -1, 0, 0)
    else:
        GL.glBegin(GL.GL_POINTS), GL.glVertex2f(-0.5, 0), GL.glEnd()
    sys.stdout.buffer.write(b"P6 16 16 255\\n" + GL.glReadPixels(0, 0, 16, 16, GL.GL_RGB, GL.GL_UNSIGNED_BYTE))
"""


def test_a_material_keeps_the_colour_that_a_dropped_draw_gave_it(egl_server, tmp_path):
    record_undrawn(egl_server, script(TWO_MATERIALS), None, tmp_path / "a.glr", "--blank-reads")
    direct = [picture[::-1] for picture in direct_pictures(script(TWO_MATERIALS))]
    for frame in (37, 38, 39):
        once = trimmed(tmp_path / "a.glr", frame, frame)
        assert_same(streamed(once, egl_server), [direct[frame]])
        assert_same(streamed(trimmed(once, 0, 0), egl_server), [direct[frame]])
        assert len(calls(once)) < 50


@pytest.mark.parametrize("version", FIXTURES)
def test_a_recording_of_each_version_can_be_trimmed(egl_server, version, tmp_path):
    path = FIXTURE.with_name(f"version-{version}.glr")
    whole = streamed(path, egl_server)
    glrelay("trim", path, "--frames", f"{len(whole) - 1}-", "--out", tmp_path / "a.glr", check=True)
    assert_same(streamed(tmp_path / "a.glr", egl_server), whole[-1:])


def test_trim_harms_no_file(tmp_path):
    (tmp_path / "notes").write_text("notes")
    (tmp_path / "a.glr").write_bytes(FIXTURE.read_bytes())
    assert_fails_with("is not a recording", "trim", "a.glr", "--frames", 1, "--out", "notes", cwd=tmp_path)
    assert_fails_with("would both use", "trim", "a.glr", "--frames", 1, "--out", "./a.glr", cwd=tmp_path)
    assert_fails_with("goes past the end", "trim", FIXTURE, "--frames", 24, "--out", "a.glr", cwd=tmp_path)
    assert_fails_with("does not say where", "trim", FIXTURE.with_name("version-1-flushes.glr"), "--frames", 1,
                      "--out", "a.glr", cwd=tmp_path)
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"notes": b"notes",
                                                                             "a.glr": FIXTURE.read_bytes()}


def test_dump_gives_the_calls_of_some_frames_with_their_uniforms_by_name(buffer_scene):
    some = calls(buffer_scene, "--frames", "7-8")
    assert some == [call for call in calls(buffer_scene) if call["swaps"] in (7, 8)]
    assert {call["arguments"]["uniform"] for call in some if "Uniform" in call["call"]} == {"ModelViewProjectionMatrix"}
