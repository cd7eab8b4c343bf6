"""No command harms a file until its replacement is whole, or replaces a file that is not of its own kind."""

import os
import shutil
import signal
import subprocess

import pytest
from PIL import Image

from harness.cases import case, run_case
from harness.command_line import assert_fails_with, drawing, unshared
from harness.pictures import FIXTURE, program, psnr, rendered, saved_files, saved_frames, streamed
from harness.processes import GLRELAY, Background, Server, direct_environment, glrelay, wait_until

OTHER = FIXTURE.with_name("version-2.glr")
TEXT = "my only copy\n"


@pytest.fixture
def here(display, tmp_path):
    """Options that run glrelay in the test's folder."""
    return {"cwd": tmp_path, "env": direct_environment(display)}


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def swaps_in(path):
    return glrelay("dump", path, check=True).stdout.count("SwapBuffers")


def in_turn(*frame_counts):
    return ["sh", "-c", " && ".join(" ".join(program("frames", 1, count)) for count in frame_counts)]


@pytest.mark.parametrize("command", [["no-such-program"], ["true"], ["glxinfo"]])
def test_a_program_that_draws_nothing_leaves_the_earlier_recording(here, tmp_path, command):
    shutil.copy(FIXTURE, tmp_path / "a.glr")
    glrelay("record", "a.glr", "--", *command, **here)
    assert contents(tmp_path) == {"a.glr": FIXTURE.read_bytes()}


def test_so_does_one_that_loses_its_server(display, tmp_path):
    shutil.copy(FIXTURE, tmp_path / "a.glr")
    with Server("--resume-time", "0") as server, drawing(server.run_command("--record", tmp_path / "a.glr"),
                                                         display) as run:
        assert (tmp_path / "a.glr").read_bytes() == FIXTURE.read_bytes()
        os.kill(server.worker_of(1), signal.SIGKILL)
        assert run.process.wait(20) == 69 and "a.glr.partial" in run.process.stderr.read()
    assert (tmp_path / "a.glr").read_bytes() == FIXTURE.read_bytes()


def test_a_whole_recording_replaces_the_earlier_one_through_its_link_and_keeps_its_mode(here, tmp_path):
    shutil.copy(FIXTURE, tmp_path / "real.glr")
    (tmp_path / "real.glr").chmod(0o600)
    (tmp_path / "a.glr").symlink_to("real.glr")
    glrelay("record", "a.glr", "--", *program("frames", 1, 3), check=True, **here)
    assert (tmp_path / "a.glr").is_symlink() and swaps_in(tmp_path / "real.glr") == 3
    assert (tmp_path / "real.glr").stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize("words, arguments", [
    ("is not a recording", ["record", "mine.mp4", "--", *program("frames", 1, 2)]),
    ("is not a recording", ["run", "--record", "mine.mp4", "--", *program("frames", 1, 2)]),
    ("is left as it is", ["run", "--stats", "mine.mp4", "--", "true"]),
    ("is not a film", ["render", FIXTURE, "--video", "mine.mp4"]),
    ("mine.mp4", ["render", FIXTURE, "--out", "mine.mp4"]),
])
def test_a_file_of_another_kind_is_never_replaced(here, tmp_path, words, arguments):
    (tmp_path / "mine.mp4").write_text(TEXT)
    assert_fails_with(words, *arguments, **here)
    assert contents(tmp_path) == {"mine.mp4": TEXT.encode()}


def test_nor_is_a_numbered_sibling_that_is_someone_elses(here, tmp_path):
    (tmp_path / "a-2.glr").write_text(TEXT)
    shutil.copy(FIXTURE, tmp_path / "a-3.glr")
    before = contents(tmp_path)
    for counts in [(2, 3), (4, 5)]:
        glrelay("record", "a.glr", "--", *in_turn(*counts), check=True, **here)
        assert before.items() < contents(tmp_path).items()
        assert (swaps_in(tmp_path / "a.glr"), swaps_in(tmp_path / "a-4.glr")) == counts


@pytest.mark.parametrize("arguments", [
    ["run", "--record", "a.glr", "--stats", "./a.glr", "--", "true"],
    ["run", "--record", "a.glr", "--stats", "a-2.glr", "--", "true"],
    ["record", "a.glr", "--stats", "link.mp4", "--", "true"],
    ["run", "--frames-out", ".", "--stats", "frame-000001.png", "--", "true"],
    ["render", "a.glr", "--video", "link.mp4"],
])
def test_two_flags_cannot_name_one_file(here, tmp_path, arguments):
    shutil.copy(FIXTURE, tmp_path / "a.glr")
    (tmp_path / "link.mp4").symlink_to("a.glr")
    before = contents(tmp_path)
    assert_fails_with("would both use", *arguments, **here)
    assert contents(tmp_path) == before


def test_a_folder_refuses_another_recordings_frames_unless_it_is_told_to_replace_its_own(tmp_path):
    first = rendered(FIXTURE, tmp_path / "out")
    assert_fails_with("--replace", "render", OTHER, "--out", tmp_path / "out")
    assert saved_frames(tmp_path / "out") == first
    (tmp_path / "out" / "notes").write_text(TEXT)
    glrelay("render", OTHER, "--out", tmp_path / "out", "--replace", check=True)
    assert (tmp_path / "out" / "notes").rename(tmp_path / "notes").read_text() == TEXT
    assert saved_frames(tmp_path / "out") == rendered(OTHER, tmp_path / "fresh")


def test_and_another_runs(here, tmp_path):
    glrelay("run", "--frames-out", "out", "--", *program("frames", 1, 5), check=True, **here)
    assert_fails_with("--replace", "run", "--frames-out", "out", "--", *program("frames", 2, 3), **here)
    assert_fails_with("--replace", "render", FIXTURE, "--out", "out", **here)
    assert len(saved_files(tmp_path / "out")) == 5
    glrelay("run", "--frames-out", "out", "--replace", "--", *program("frames", 2, 3), check=True, **here)
    assert len(saved_files(tmp_path / "out")) == 3


def test_shards_that_all_replace_fill_one_folder_side_by_side(tmp_path):
    rendered(OTHER, tmp_path / "out")
    command = [GLRELAY, "render", FIXTURE, "--out", tmp_path / "out", "--replace"]
    shards = [subprocess.Popen([*command, "--shard", f"{i}/4"], stderr=subprocess.DEVNULL) for i in range(4)]
    assert [shard.wait(60) for shard in shards] == [0] * 4
    assert saved_frames(tmp_path / "out") == rendered(FIXTURE, tmp_path / "whole")


def test_a_shard_leaves_anothers_unfinished_file_alone(tmp_path):
    rendered(FIXTURE, tmp_path, "--frames", 0)
    (tmp_path / "frame-000020.png.123.partial").touch()
    glrelay("render", FIXTURE, "--out", tmp_path, "--shard", "0/2", check=True)
    assert (tmp_path / "frame-000020.png.123.partial").exists()


@pytest.fixture(scope="module")
def long_recording(display, tmp_path_factory):
    path = tmp_path_factory.mktemp("long") / "a.glr"
    glrelay("record", path, "--", "glmark2", "-b", "build:nframes=2000:duration=99", env=direct_environment(display),
            check=True)
    return path


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("flag, name", [("--video", "a.mp4"), ("--out", "")])
def test_ctrl_c_leaves_nothing_unfinished(long_recording, tmp_path, flag, name, number):
    with Background([GLRELAY, "render", long_recording, flag, tmp_path / name], process_group=0,
                    stderr=subprocess.DEVNULL) as run:
        wait_until(lambda: saved_files(tmp_path) if flag == "--video" else len(saved_files(tmp_path)) > 3)
        run.signal_group(number)
        assert run.process.wait(20) == -number
    assert [path.name for path in saved_files(tmp_path) if path.suffix != ".png"] == []


def test_a_film_that_does_not_fit_on_the_disk_is_an_error_and_the_old_one_stays(here, tmp_path):
    glrelay("render", FIXTURE, "--video", "old.mp4", "--frames", 0, check=True, **here)
    (tmp_path / "small").mkdir()
    script = """mount -t tmpfs -o size=8k none small && cp old.mp4 small/a.mp4 &&
                ! "$0" render "$1" --video small/a.mp4 && cmp old.mp4 small/a.mp4 && ls -A small"""
    done = subprocess.run([*unshared("--mount"), "sh", "-c", script, GLRELAY, FIXTURE], capture_output=True, text=True,
                          timeout=60, **here)
    assert done.stdout == "a.mp4\n" and "No space left" in done.stderr


def test_a_film_is_good_with_a_codec_that_has_no_crf(egl_server, long_recording, tmp_path):
    glrelay("render", long_recording, "--frames", "0-29", "--video", tmp_path / "a.avi", check=True)
    subprocess.run(["ffmpeg", "-v", "error", "-i", "a.avi", "-update", "1", "last.png"], cwd=tmp_path, check=True)
    assert psnr(streamed(long_recording, egl_server, "--frames", 29)[0], Image.open(tmp_path / "last.png")) > 38


@pytest.mark.parametrize("way", ["swap", "flush", "terminate", "exit"])
def test_every_frame_is_saved_whatever_the_program_destroys_next(far, display, tmp_path, way):
    launcher = far.run_command("--frames-out", tmp_path / "live", "--record", tmp_path / "a.glr")
    assert run_case(launcher, [case("frames_then_destruction"), way], display).returncode == 0
    colors = [Image.open(path).getpixel((1, 1)) for path in saved_files(tmp_path / "live")]
    assert colors == [(255, 0, 0), (0, 255, 0), (0, 0, 255)]
    assert rendered(tmp_path / "a.glr", tmp_path / "again") == saved_frames(tmp_path / "live")


@pytest.mark.parametrize("flags, setup", [(["--pid", "--fork", "--mount-proc", "--ipc"], "true"),
                                          (["--mount"], "mount -t tmpfs none out")], ids=["pid", "mount"])
def test_and_whatever_namespaces_its_processes_are_in(here, tmp_path, flags, setup):
    (tmp_path / "out").mkdir()
    isolated = [*unshared(*flags), "sh", "-c", f'{setup} && exec "$@"', "sh", *program("frames", 1, 3)]
    glrelay("run", "--frames-out", "out/frames", "--record", "out/a.glr", "--", "sh", "-c", '"$@" && "$@"', "sh",
            *isolated, check=True, **here)
    assert len(saved_frames(tmp_path / "out" / "frames")) == 6
    assert [swaps_in(tmp_path / "out" / name) for name in ("a.glr", "a-2.glr")] == [3, 3]
