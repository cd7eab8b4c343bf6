"""The benchmarks and the conformance run report only what they have measured."""

import pytest

from bench.distance import quality, recovery
from bench.frame_log import Frame
from bench.glmark2 import with_stats
from conformance.keys import build_key
from conformance.piglit import Results
from harness.pictures import program


def test_piglit_results_last_until_the_build_changes(tmp_path):
    for name in ("bin/glrelay", "lib/glrelay/glrelay-worker"):
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).write_text("first")
    path = tmp_path / "results.jsonl"
    Results(path, build_key(tmp_path)).add({"a test": {"result": "pass"}})
    assert Results(path, build_key(tmp_path)).tests == {"a test": {"result": "pass"}}
    (tmp_path / "lib/glrelay/glrelay-worker").write_text("second")
    assert Results(path, build_key(tmp_path)).tests == {}


def test_a_picture_is_called_exact_only_if_no_timed_frame_was_lossy():
    exact, lossy, empty = ({"frames": frames, "lossy_frames": count} for frames, count in ((9, 0), (9, 1), (0, 0)))
    assert quality([exact, exact]) == "exact"
    assert quality([exact, {**lossy, "psnr_db": 41.26}]) == "41.3"
    assert quality([exact, lossy]) == quality([empty]) == "not measured"


def test_a_link_has_recovered_only_once_late_frames_are_rare():
    frames = [Frame(number / 60, 0.3 if 60 < number <= 150 or number == 400 else 0.1, 0, 1, True)
              for number in range(500)]
    assert recovery(frames, 1, 0.16) == 1.5 and recovery(frames, 1, 0.4) == 0


def test_the_statistics_count_lossy_frames(egl_server, display):
    exact, jpeg = (with_stats(egl_server.run_command("--codec", codec), program("frames", 1, 6), display)[1]
                   for codec in ("lossless", "jpeg"))
    assert exact["lossy_frames"] == 0 < jpeg["lossy_frames"] <= jpeg["frames"]


def test_a_program_that_fails_stops_the_benchmark(egl_server):
    with pytest.raises(RuntimeError, match="status 3"):
        with_stats(egl_server.run_command(), ["sh", "-c", "exit 3"], None)
