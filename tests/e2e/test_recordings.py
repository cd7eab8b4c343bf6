"""`run --record`, `render` and `dump`."""

import json
import os
import pty
import random
import re
import signal
import struct
import subprocess

import numpy
import pytest
from PIL import Image

from harness.command_line import assert_fails_with, drawing
from harness.pictures import (FIXTURE, FIXTURES, assert_same, direct_pictures, output_of, program, record, rendered,
                              saved_files, saved_frames)
from harness.processes import GLRELAY, Server, direct_environment, glrelay, program_of, relayed_environment, wait_until
from harness.wire import intercepting

pytestmark = pytest.mark.threads


def glmark2(*scenes):
    return ["glmark2", "--size", "160x120", *(part for scene in scenes for part in ("-b", f"{scene}:nframes=5"))]


@pytest.mark.parametrize(
    "command, shard_counts",
    [
        (program("frames", 4, 120), [1, 2, 3, 7, 30]),
        (glmark2("build:use-vbo=false", "desktop:effect=blur", "shadow", "buffer:update-method=map"), [1, 3]),
        (program("scenes", "front_buffer", 64, 48), [1, 2]),
        (program("scenes", "two_windows", 64, 48), [1, 2]),
        (program("scenes", "resize", 64, 48), [1, 2]),
        (program("headless.py", "surfaceless"), [1, 2]),
    ],
    ids=["dependent frames", "glmark2", "front buffer", "two windows", "resize", "headless"],
)
def test_a_replay_gives_the_live_frames_whole_and_in_shards(egl_server, display, command, shard_counts, tmp_path):
    recording, live = record(egl_server, command, display, tmp_path)
    assert live
    for count in shard_counts:
        assert rendered(recording, tmp_path / str(count), "--server", egl_server.address, shards=count) == live


@pytest.mark.parametrize("version", FIXTURES)
def test_a_recording_of_each_version_gives_what_its_program_draws_directly(version, server, display, tmp_path):
    path = FIXTURE.with_name(f"version-{version}.glr")
    assert path.read_bytes()[8] == version
    rendered(path, tmp_path, "--server", server.address)
    pictures = [numpy.array(Image.open(path)) for path in saved_files(tmp_path)]
    assert_same(pictures, direct_pictures(program(*FIXTURES[version]), display))


def test_an_old_recording_that_does_not_place_its_flushed_frames_gives_them_all(egl_server, display, tmp_path):
    live = record(egl_server, program("scenes", "front_buffer", 64, 48), display, tmp_path)[1]
    old = FIXTURE.with_name("version-1-flushes.glr")
    assert len(live) == 3 and rendered(old, tmp_path / "old", "--server", egl_server.address, shards=2) == live


def exchanging(*pairs):
    """Makes the server seem to have a driver that sees the shaders otherwise."""
    def change(message):
        for one, other in pairs if message.HasField("batch") else ():
            other_of = {one: other, other: one}
            message.batch.commands = re.sub(b"|".join(map(re.escape, other_of)), lambda found: other_of[found[0]],
                                            message.batch.commands)
    return change


def test_a_recording_replays_on_a_driver_that_chooses_other_locations(egl_server, display, tmp_path):
    def locations(server):
        done = subprocess.run([*server.run_command(), *program("locations")], env=relayed_environment(display),
                              capture_output=True, check=True, timeout=60)
        return re.findall(rb"location (.*)", done.stderr)

    recording, live = record(egl_server, program("locations"), display, tmp_path)
    reorder = exchanging((b"vec4 place", b"vec4 color"), (b"vec4 shift[2]", b"vec4 scale[3]"),
                         (b"//layout", b"  layout"))
    with intercepting(egl_server, reorder) as other:
        # Whether an idle block moves the others depends on Mesa's version.
        moved = [one != two for one, two in zip(locations(egl_server), locations(other), strict=True)]
        assert len(moved) == 8 and all(moved[:2] + moved[6:])
        assert rendered(recording, tmp_path / "other", "--server", other.address) == live
    assert len(set(live.values())) == 3
    with intercepting(egl_server, exchanging((b"clamp(", b"clump("))) as lacking:
        assert_fails_with("ended the session", "render", recording, "--out", tmp_path / "lacking", "--server",
                          lacking.address)
    wait_until(lambda: "cannot link a program" in egl_server.log())


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return rendered(FIXTURE, tmp_path_factory.mktemp("whole"))


def test_a_shard_of_a_recording_without_effects_is_sent_only_its_own_frames(egl_server, whole, tmp_path):
    frames = []
    with intercepting(
        egl_server, on_received=lambda message: message.HasField("frame") and frames.append(bool(message.frame.pixels))
    ) as proxy:
        got = rendered(FIXTURE, tmp_path, "--frames", "20-21", "--server", proxy.address)
    assert got == {name: whole[name] for name in ("frame-000020.png", "frame-000021.png")}
    assert frames == [True] * 2


def test_a_rerun_renders_only_what_is_missing(whole, tmp_path):
    rendered(FIXTURE, tmp_path)
    (tmp_path / "frame-000007.png").rename(tmp_path / "frame-000007.png.123.partial")
    (tmp_path / "frame-000019.png").write_bytes(b"")
    kept = (tmp_path / "frame-000008.png").stat().st_ino
    done = glrelay("render", FIXTURE, "--out", tmp_path)
    assert done.stderr.splitlines()[-1] == "glrelay: rendered 2 frames; 22 had been rendered before"
    assert saved_frames(tmp_path) == whole and (tmp_path / "frame-000008.png").stat().st_ino == kept


def test_the_raw_stream_has_the_same_pixels_and_names_its_format(tmp_path):
    done = glrelay("render", FIXTURE, "--out", "-", "--frames", "22-", text=False)
    assert b"-pixel_format bgr0 -video_size 96x64" in done.stderr
    rendered(FIXTURE, tmp_path, "--frames", "22-")
    stream = numpy.frombuffer(done.stdout, numpy.uint8).reshape(2, 64, 96, 4)[..., 2::-1]
    assert_same(list(stream), [numpy.array(Image.open(path)) for path in saved_files(tmp_path)])


def test_a_terminal_gets_a_progress_bar(tmp_path):
    ours, theirs = pty.openpty()
    subprocess.run([GLRELAY, "render", FIXTURE, "--out", tmp_path], stderr=theirs, check=True, timeout=60)
    assert b"[#-----------------------------] 1 of 24" in os.read(ours, 65536)


def test_a_recording_that_was_cut_short_yields_every_whole_frame_and_says_so(whole, tmp_path):
    data, counts = FIXTURE.read_bytes(), []
    for lost in (1, 300, 1500, 2500):
        (tmp_path / "cut.glr").write_bytes(data[:-lost])
        done = glrelay("render", tmp_path / "cut.glr", "--out", tmp_path / str(lost))
        frames = saved_frames(tmp_path / str(lost))
        assert done.returncode == 3 and f"was cut short; it has {len(frames)} frames whole" in done.stderr
        assert list(frames.items()) == list(whole.items())[:len(frames)]
        assert glrelay("dump", tmp_path / "cut.glr").stdout.count("SwapBuffers") == len(frames)
        counts.append(len(frames))
    assert 24 == counts[0] > counts[1] > counts[2] > counts[3] > 0


def test_a_program_that_is_killed_leaves_a_whole_recording(display, tmp_path):
    flags = ["--record", tmp_path / "a.glr", "--frames-out", tmp_path / "live"]
    with Server() as server, drawing(server.run_command(*flags), display) as run:
        wait_until((tmp_path / "live" / "frame-000010.png").exists)
        os.kill(program_of(run), signal.SIGKILL)
        assert run.process.wait(10) == -signal.SIGKILL
    assert glrelay("dump", tmp_path / "a.glr").stderr == ""
    assert saved_frames(tmp_path / "live").items() <= rendered(tmp_path / "a.glr", tmp_path / "replayed").items()


def test_each_process_gets_a_recording_of_its_own(display, tmp_path):
    script = " && ".join(" ".join(program("frames", 1, count)) for count in (2, 3))
    output_of(
        [GLRELAY, "run", "--record", tmp_path / "a.glr", "--", "sh", "-c", script],
        direct_environment(display),
        "glrelay",
    )
    assert [glrelay("dump", tmp_path / name).stdout.count("SwapBuffers") for name in ("a.glr", "a-2.glr")] == [2, 3]


def test_a_full_disk_ends_the_program_with_the_reason(egl_server, display):
    assert_fails_with("No space left", "run", "--server", egl_server.address, "--record", "/dev/full", "--",
                      "glxinfo", env=relayed_environment(display))


def test_any_changed_byte_is_noticed(tmp_path):
    data, places = FIXTURE.read_bytes(), random.Random(7421)
    for place in [*range(12, 40), *places.sample(range(len(data)), 30), len(data) - 1]:
        (tmp_path / "a.glr").write_bytes(data[:place] + bytes([data[place] ^ 0x40]) + data[place + 1:])
        assert_fails_with(
            "a.glr is damaged: the block at byte", "render", tmp_path / "a.glr", "--out", tmp_path / "out"
        )
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    "words, change",
    [
        ("is empty", lambda data: b""),
        ("is not a glrelay recording", lambda data: b"\x89PNG\r\n\x1a\n" + data[8:]),
        ("copied as text", lambda data: data.replace(b"\r\n", b"\n")),
        ("format version 5, and this glrelay reads up to 4", lambda data: data[:8] + struct.pack("<I", 5) + data[12:]),
        ("does not end with its index", lambda data: data + data),
        ("has frames 0-23", lambda data: data),
    ],
)
def test_a_file_that_cannot_be_rendered_gets_a_clear_message(words, change, tmp_path):
    (tmp_path / "a.glr").write_bytes(change(FIXTURE.read_bytes()))
    assert_fails_with(words, "render", tmp_path / "a.glr", "--out", tmp_path / "out", "--frames", "0-24")


def test_dump_prints_names_and_decoded_arguments():
    lines = glrelay("dump", FIXTURE).stdout.splitlines()
    assert "0 1 glClear(mask=GL_DEPTH_BUFFER_BIT|GL_STENCIL_BUFFER_BIT|GL_COLOR_BUFFER_BIT)" in lines
    assert "23 1 glRotatef(angle=7.0, x=0.0, y=0.0, z=1.0)" in lines
    assert (
        "0 1 glTexImage2D(target=GL_TEXTURE_2D, level=0, internalformat=GL_RGBA8, width=64, height=64, border=0, "
        "format=GL_RGBA, type=GL_UNSIGNED_BYTE, pixels={bytes:16384})"
    ) in lines
    calls = [json.loads(line) for line in glrelay("dump", FIXTURE, "--json").stdout.splitlines()]
    draw = next(each["arguments"] for each in calls if each["call"] == "glDrawArrays")
    assert len(calls) == len(lines) and not any("malformed" in each for each in calls)
    assert (draw["mode"], draw["count"], draw["arrays"][0]["type"]) == ("GL_TRIANGLES", 3, "GL_FLOAT")
