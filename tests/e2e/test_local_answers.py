"""What a far client answers for itself, what it keeps on disk, and what it tells its user."""

import json
import os
import shutil
import subprocess

import pytest

from harness.pictures import output_of, program
from harness.processes import PRELOAD, Background, direct_environment, read_line, relayed_environment


@pytest.fixture
def waits(far, display, tmp_path):
    """Runs one of the ways of `waits`, makes sure that it is told the same as directly, and returns the statistics."""
    def run(way, frames, *flags, cache="off", before=()):
        command = program("waits", way, frames)
        launcher = far.run_command("--stats", tmp_path / "stats.json", *flags)
        env = {**relayed_environment(display), "GLRELAY_CACHE": str(cache)}
        relayed = output_of([*launcher, *before, *command], env, "glrelay (llvmpipe")
        assert relayed == output_of(command, direct_environment(display), "llvmpipe")
        stats = json.loads((tmp_path / "stats.json").read_text())
        assert stats["wrong_claims"] == 0
        return stats
    return run


@pytest.mark.parametrize("way", ["ask", "ring"])
def test_a_steady_frame_waits_for_nothing(waits, way):
    stats = waits(way, 33)
    assert stats["steady"]["frames"] == 16 and stats["steady"]["round_trips_by_call"] == {"glReadPixels": 1}


@pytest.mark.parametrize("way, call", [("ask", "glFinish"), ("ring", "glClientWaitSync")])
def test_exact_sync_waits_and_the_right_call_is_blamed(waits, way, call):
    steady = waits(way, 5, "--sync", "exact")["steady"]["round_trips_by_call"]
    assert steady[call] >= 2 and set(steady) == {call, "glReadPixels"}


def test_a_wait_is_not_skipped_when_the_program_can_see_its_effect(waits):
    assert waits("watch", 9)["steady"]["round_trips_by_call"]["glFinish"] >= 4


def test_an_upload_that_mostly_repeats_costs_its_difference(waits):
    steady = waits("upload", 33)["steady"]
    assert steady["bytes_sent"] < steady["frames"] * 1000


def test_a_second_start_hardly_waits(waits, tmp_path):
    first, second = (waits("ask", 3, cache=tmp_path / "cache") for _ in range(2))
    assert first["start_up"]["round_trips_by_call"]["glGetShaderiv(GL_COMPILE_STATUS)"] == 1
    assert set(second["round_trips_by_call"]) <= {"(creating a context)", "glGetError", "glFinish", "glReadPixels"}
    assert second["round_trips"] <= 5 < first["round_trips"]


def flip_a_bit(path):
    data = bytearray(path.read_bytes())
    data[len(data) // 2] ^= 4
    path.write_bytes(data)


def replace_by_a_pipe(path):
    path.unlink()
    os.mkfifo(path)


def replace_the_folder(path):
    shutil.rmtree(path.parent)
    path.parent.write_text("no folder")


@pytest.mark.parametrize("harm", [
    flip_a_bit, replace_by_a_pipe, replace_the_folder,
    pytest.param(lambda path: os.truncate(path, path.stat().st_size - 3), id="cut_short"),
    pytest.param(lambda path: os.truncate(path, 40 << 20), id="too_large"),
])
def test_a_harmed_cache_changes_nothing_but_the_speed(waits, tmp_path, harm):
    first = waits("ask", 2, cache=tmp_path / "cache")
    harm(*(tmp_path / "cache").iterdir())
    assert waits("ask", 2, cache=tmp_path / "cache")["round_trips"] <= first["round_trips"]


def test_a_cache_that_cannot_grow_is_left_alone(waits, tmp_path):
    waits("ask", 2, cache=tmp_path / "cache", before=["prlimit", "--fsize=1000000"])
    (path,) = (tmp_path / "cache").iterdir()
    os.truncate(path, 1000000)
    waits("ring", 2, cache=tmp_path / "cache", before=["prlimit", "--fsize=1000000"])
    assert path.stat().st_size <= 1000000


@pytest.mark.skipif(os.geteuid() != 0 or bool(PRELOAD), reason="only root has capabilities to drop")
def test_a_process_without_capabilities_is_counted(waits):
    assert waits("ask", 3, before=["setpriv", "--bounding-set=-all", "--inh-caps=-all"])["frames"] == 2


def test_the_warning_comes_while_the_program_runs(far, display):
    command = [*far.run_command(), *program("waits", "read_back", 10000)]
    with Background(command, env=relayed_environment(display), stderr=subprocess.PIPE) as running:
        assert "renderer" in read_line(running.process.stderr)
        warning = read_line(running.process.stderr)
        assert running.process.poll() is None
    assert "most from glReadPixels" in warning and "a nearer server" in warning and "--" not in warning
