"""What changes when the server is far away. These count things; the benchmarks time them."""

import collections
import json
import os
import re
import shutil
import subprocess
import tempfile

import numpy
import pytest

from bench.frame_log import read_frames
from bench.glmark2 import SCENES, with_stats
from harness.cases import case
from harness.link import Link
from harness.pictures import assert_same, direct_pictures, program, psnr, relayed_pictures
from harness.processes import BUILD, PRELOAD, UNWATCHED, Endpoint, Server, relayed_environment
from harness.wire import intercepting, messages


def stats_of(server, command, display, tmp_path, *flags):
    done = subprocess.run(
        [*server.run_command("--stats", tmp_path / "stats.json", *flags), *command],
        env=relayed_environment(display),
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert done.returncode == 0 and "glrelay (llvmpipe" in done.stdout + done.stderr, done.stderr
    return json.loads((tmp_path / "stats.json").read_text()), done


@pytest.mark.parametrize("scene", SCENES.values())
def test_a_steady_glmark2_frame_makes_no_round_trip(egl_server, display, tmp_path, scene):
    short, long = (
        stats_of(egl_server, ["glmark2", "-s", "64x64", "-b", f"{scene}:nframes={frames}"], display, tmp_path)[0]
        for frames in (3, 9)
    )
    assert long["frames"] == short["frames"] + 6 and long["round_trips"] == short["round_trips"]


def test_a_still_picture_costs_under_200_bytes_a_frame(egl_server, display, tmp_path):
    short, long = (
        stats_of(egl_server, program("habits", "still", frames), display, tmp_path)[0] for frames in (10, 110)
    )
    assert sum(long[way] - short[way] for way in ("bytes_sent", "bytes_received")) < 100 * 200


@pytest.mark.parametrize("scene", ["rest", "rest_while_swapping"])
@pytest.mark.parametrize("codec", ["jpeg", "video", "auto"])
def test_lossy_frames_become_exact_once_the_picture_rests(egl_server, display, scene, codec):
    command = program("scenes", scene, 500, 400)
    expected = direct_pictures(command, display)
    with Link(egl_server.host_and_port, *[0.03, 2e6] * (codec == "auto")) as link:
        # With the preloaded library, a look through X would make the picture exact at once.
        unwatched = [*UNWATCHED, *command]
        moving, rested = relayed_pictures(Endpoint(link.address), unwatched, display, ["--codec", codec])
    assert 0 < numpy.abs(moving.astype(int) - expected[0]).mean() < 20
    assert_same([rested], expected[1:])


def test_lossless_frames_and_saved_ones_stay_exact_on_a_slow_link(far, display, tmp_path):
    command = program("scenes", "rest", 200, 150)
    for flags in (["--codec", "lossless"], ["--codec", "auto", "--frames-out", tmp_path]):
        assert_same(relayed_pictures(far, command, display, flags), direct_pictures(command, display))


def test_uploads_are_compressed_on_a_slow_link(far, display, tmp_path):
    stats = stats_of(far, program("habits", "upload", 1), display, tmp_path)[0]
    assert stats["bytes_sent"] < stats["frames"] * (1 << 20) / 20


def test_errors_cost_few_round_trips_and_deferred_ones_none(far, display, tmp_path):
    stats, done = stats_of(far, program("habits", "check_errors", 60), display, tmp_path)
    assert 0 < stats["round_trips_by_call"]["glGetError"] <= 4 and done.stdout == "1 error\n"
    stats, done = stats_of(far, program("habits", "check_errors", 60), display, tmp_path, "--errors", "deferred")
    assert "glGetError" not in stats["round_trips_by_call"] and done.stdout == "1 error\n"


def test_auto_sends_video_and_its_samples_agree_with_the_whole_error(egl_server, display, tmp_path):
    codecs, whole = collections.Counter(), []

    def ask_for_both(message):
        if message.HasField("swap_buffers"):
            message.swap_buffers.measure_error = True

    def note(message):
        codecs[message.frame.codec] += len(message.frame.pixels) > 0
        if message.frame.swap and not message.frame.more:
            whole.append(message.frame.squared_error)

    with (intercepting(egl_server, ask_for_both, note) as spy,
          Link(("127.0.0.1", int(spy.address.split(":")[1])), 0.03, 3e6) as link):
        stats = with_stats(Endpoint(link.address).run_command(),
                           ["glmark2", "-s", "400x300", "-b", "texture:nframes=90"], display,
                           GLRELAY_CHECK="picture", GLRELAY_FRAME_LOG=str(tmp_path / "log"))[1]
    assert codecs[messages.CODEC_H264] == stats["lossy_frames"] > 80 and codecs[messages.CODEC_JPEG] == 0
    assert abs(stats["psnr_db"] - 10 * numpy.log10(3 * 255 ** 2 * 400 * 300 / numpy.mean(whole))) < 1
    frames = read_frames(tmp_path / "log")
    assert len(frames) == stats["frames"] and 0.8 < sum(frame.size for frame in frames) / stats["bytes_received"] <= 1


def test_video_goes_on_through_resizes_and_dropped_connections(egl_server, display, tmp_path):
    command = program("scenes", "resize", 300, 200)
    # A busy machine can make this link look far, and glFinish would then not wait for the pictures.
    flags = ["--codec", "video", "--sync", "exact", "--stats", tmp_path / "stats.json"]
    with Link(egl_server.host_and_port) as link:
        link.cut_after([20_000, *[2000] * 8])
        pictures = relayed_pictures(Endpoint(link.address), command, display, flags)
    assert link.cuts > 2 and json.loads((tmp_path / "stats.json").read_text())["lossy_frames"] >= 4
    # A picture that has rested during an outage is exact already.
    assert [psnr(*pair) > 32 for pair in zip(pictures, direct_pictures(command, display))] == [True] * 4


@pytest.mark.parametrize("side", ["server", "client"])
def test_jpeg_serves_where_openh264_is_a_stand_in(display, side):
    linked = subprocess.check_output(["ldd", BUILD / "lib/glrelay/glrelay-bridge"], text=True)
    codecs = collections.Counter()
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:
        stand_in = shutil.copy(case("no_h264", "-shared", "-fPIC"),
                               f"{folder}/{re.search(r'libopenh264[.so0-9]+', linked)[0]}")
        os.chmod(folder, 0o755)
        command = program("scenes", "rest", 200, 150)
        # The bridge gets no library path unless it needs one.
        wrapper = ["env", f"LD_PRELOAD={PRELOAD} {stand_in}"] if side == "client" else UNWATCHED
        with (Server(env={**os.environ, "LD_LIBRARY_PATH": folder * (side == "server")}) as server,
              intercepting(server, on_received=lambda message: codecs.update([message.frame.codec])) as spy):
            rested = relayed_pictures(spy, [*wrapper, *command], display, ["--codec", "video"])[1]
    assert codecs[messages.CODEC_JPEG] > 0 == codecs[messages.CODEC_H264]
    assert_same([rested], direct_pictures(command, display)[1:])


def test_damaged_video_ends_the_program_with_one_line(egl_server, display):
    def damage(message):
        if message.frame.codec == messages.CODEC_H264:
            message.frame.pixels = message.frame.pixels[:40]

    with intercepting(egl_server, on_received=damage) as liar:
        done = subprocess.run([*liar.run_command("--codec", "video"), *program("scenes", "rest", 200, 150)],
                              env=relayed_environment(display), capture_output=True, timeout=60)
    assert done.returncode == 69 and done.stderr.decode().endswith(": a frame's video is damaged\n")
