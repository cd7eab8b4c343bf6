"""What changes when the server is far away. These count things; the benchmarks time them."""

import json
import subprocess

import numpy
import pytest

from bench.glmark2 import SCENES
from harness.pictures import assert_same, direct_pictures, program, relayed_pictures
from harness.processes import relayed_environment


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
def test_jpeg_frames_become_exact_once_the_picture_rests(egl_server, far, display, scene):
    command = program("scenes", scene, 500, 400)
    expected = direct_pictures(command, display)
    for server, flags in ((egl_server, ["--codec", "jpeg"]), (far, ["--codec", "auto"])):
        moving, rested = relayed_pictures(server, command, display, flags)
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
