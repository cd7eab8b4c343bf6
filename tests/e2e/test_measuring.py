"""The benchmarks and the conformance run report only what they have measured."""

import pytest

from bench.distance import quality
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
    assert quality([exact, exact], dict) == "exact"
    assert quality([exact, lossy], lambda: {"psnr_db": 41.26}) == "41.3"
    assert quality([exact, lossy], dict) == quality([empty], dict) == "not measured"


def test_the_statistics_count_lossy_frames(egl_server, display):
    exact, jpeg = (with_stats(egl_server.run_command("--codec", codec), program("frames", 1, 6), display)[1]
                   for codec in ("lossless", "jpeg"))
    assert exact["lossy_frames"] == 0 < jpeg["lossy_frames"] <= jpeg["frames"]


def test_a_program_that_fails_stops_the_benchmark(egl_server):
    with pytest.raises(RuntimeError, match="status 3"):
        with_stats(egl_server.run_command(), ["sh", "-c", "exit 3"], None)
