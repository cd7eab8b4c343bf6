"""`run --failover`: programs outlive their servers."""

import functools
import json
import os
import signal
import subprocess

import numpy
import pytest
from PIL import Image

from harness.cases import case, random_frames
from harness.drivers import STRICT
from harness.failover import Pool, pictures_while, seeded_moments
from harness.link import Link
from harness.pictures import assert_same, direct_pictures, program, rendered, saved_files, saved_frames
from harness.processes import Background, Endpoint, Server, read_line, relayed_environment, wait_until

pytestmark = pytest.mark.threads

# A pipe holds a dozen frames, so a program is never much ahead of the test.
FRAMES = 200
TURNTABLE = program("turntable.py", FRAMES)


def disturbances(pool, seed, frames, count):
    return {frame: functools.partial(pool.replace, number)
            for frame, number in seeded_moments(seed, frames, count).items()}


@pytest.mark.parametrize("seed, ending", [(1, "swap"), (5, "flush"), (7, "pack")])
def test_a_program_gets_the_same_frames_while_its_servers_die_and_drain(display, seed, ending, tmp_path):
    command = program("chains", seed, 100, ending, "print")
    with Pool("--drain-time", "100") as pool:
        pictures_while([*pool.run_command("--frames-out", tmp_path / "calm"), *command], display, {})
        flags = ["--failover", "--frames-out", tmp_path / "out", "--stats", tmp_path / "stats",
                 "--record", tmp_path / "a"]
        pictures, status, lines = pictures_while([*pool.run_command(*flags), *command], display,
                                                 disturbances(pool, seed, 100, 3))
        assert (status, lines) == (0, [])
        # A server that drains does not have to wait for its time to run out.
        assert all(server.process.wait(10) in (0, -signal.SIGKILL) for server in pool.servers[:-1])
        assert_same(pictures, direct_pictures(command, display))
        assert 1 <= json.loads((tmp_path / "stats").read_text())["failovers"] <= 3
        assert saved_frames(tmp_path / "out") == saved_frames(tmp_path / "calm")
        if ending != "pack":
            replayed = rendered(tmp_path / "a", tmp_path / "replayed", "--server", pool.address, shards=2)
            assert replayed == saved_frames(tmp_path / "calm")


@pytest.mark.parametrize("seed", os.environ.get("JOURNAL_SEEDS", "22 34").split())
def test_a_journal_that_is_compacted_again_and_again_gives_the_same_frames_and_errors(seed):
    command, direct = random_frames(seed, 150, "SHOWS_ERRORS=1")
    with Pool() as pool:
        pictures, status, lines = pictures_while([*pool.run_command("--failover", "--journal-size", "160K"), *command],
                                                 None, disturbances(pool, seed, 150, 2))
    assert (status, lines) == (0, [])
    assert_same(pictures, direct)


@pytest.mark.parametrize("ending, rate", [("swap", None), ("flush", None), ("swap", 20e6)])
def test_a_window_goes_on_from_a_compacted_journal(display, ending, rate, tmp_path):
    command = program("chains", 3, 200, ending, "print")
    with Pool() as pool, Link(("127.0.0.1", pool.link.port), 0, rate) as link:
        flags = ["--failover", "--journal-size", "160K", "--frames-out", tmp_path]
        pictures, status, lines = pictures_while([*Endpoint(link.address).run_command(*flags), *command], display,
                                                 disturbances(pool, 3, 200, 2))
    assert (status, lines) == (0, [])
    assert_same(pictures, direct_pictures(command, display))
    assert_same([numpy.array(Image.open(path)) for path in saved_files(tmp_path)], pictures)


def test_a_program_that_streams_many_times_its_journals_limit_keeps_its_failover():
    command = [case("streamed_textures"), "200", "256"]
    with Pool() as pool:
        pictures, status, lines = pictures_while([*pool.run_command("--failover", "--journal-size", "10M"), *command],
                                                 None, {150: lambda: pool.replace(signal.SIGKILL)})
    assert (status, lines) == (0, [])
    assert_same(pictures, direct_pictures(command))


def test_a_program_moves_to_another_driver_and_is_told():
    with Pool() as pool:
        move = {40: lambda: pool.replace(signal.SIGKILL, STRICT.server())}
        pictures, status, [line] = pictures_while([*pool.run_command("--failover"), *TURNTABLE], None, move)
    assert status == 0 and "another driver, Strict" in line
    assert_same(pictures, direct_pictures(TURNTABLE))


def test_a_program_stays_on_a_draining_server_while_there_is_no_other():
    with Server("--drain-time", "100") as server:
        drain = {10: lambda: (server.process.terminate(), wait_until(lambda: "refused" in server.log()))}
        pictures, status, lines = pictures_while([*server.run_command("--failover"), *TURNTABLE], None, drain)
    assert (len(pictures), status, lines) == (FRAMES, 0, [])


def test_a_draining_server_ends_once_its_client_has_moved_though_its_worker_is_behind():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with (Pool("--drain-time", "600", "--resume-time", "600") as pool,
          Background([*pool.run_command("--failover"), *program("uploader.py")], env=relayed_environment(),
                     **pipes) as run):
        [old] = pool.servers
        assert read_line(run.process.stdout, 120) == "ready"
        os.kill(old.worker_of(1), signal.SIGSTOP)
        run.process.stdin.close()
        wait_until(lambda: old.status()["clients"][0]["bytes_received"] > 256 << 10)
        pool.replace(signal.SIGTERM)
        assert run.process.wait(60) == 0
        assert old.process.wait(10) == 0 and "client 1 has left" in old.log()


def test_a_server_may_come_back_within_the_failover_time():
    with Server("--resume-time", "1") as first:
        later = []

        def restart():
            first.process.kill()
            first.process.wait()
            later.append(Server("--resume-time", "1", listen=first.address))

        command = [*first.run_command("--failover", "--failover-time", 3), *TURNTABLE]
        pictures, status, [line] = pictures_while(command, None, {10: restart, 100: lambda: later[0].process.kill()})
    assert len(pictures) >= 100 and status == 69 and "no server took over in 3 s (--failover-time)" in line


@pytest.mark.parametrize("flags, limit, words", [
    (["--journal-size", "3K"], "unlimited", "has reached its limit (--journal-size)"),
    ([], "6", "(File too large)"),
    (["--journal-dir", "/nonexistent"], "unlimited", "cannot write a journal in /nonexistent"),
])
def test_losing_the_journal_gives_one_warning_and_costs_only_the_failover(flags, limit, words):
    with Pool() as pool:
        limited = ["sh", "-c", f'ulimit -f {limit}; exec "$@"', "sh"]
        command = [*pool.run_command("--failover", *flags), *limited, *TURNTABLE]
        pictures, status, lines = pictures_while(command, None, {150: lambda: pool.replace(signal.SIGKILL)})
    assert_same(pictures[:150], direct_pictures(program("turntable.py", 150)))
    assert status == 69 and len(lines) == 2 and words in lines[0] and "can no longer move" in lines[0]


def test_a_crashed_worker_is_replaced():
    with Server() as server:
        crashes = {frame: lambda client=client: os.kill(server.worker_of(client), signal.SIGSEGV)
                   for client, frame in enumerate((20, 80, 140), 1)}
        pictures, status, lines = pictures_while([*server.run_command("--failover"), *TURNTABLE], None, crashes)
    assert (status, lines) == (0, [])
    assert_same(pictures, direct_pictures(TURNTABLE))


def test_a_command_that_ends_every_worker_ends_the_program_after_the_second():
    with Server("--batch-time", "1") as server:
        command = [*server.run_command("--failover"), *program("turntable.py", 1, "endless")]
        _, status, [line] = pictures_while(command, None, {})
        assert status == 69 and "--batch-time" in line and "the server before it" in line
        assert server.log().count(", with worker") == 2
