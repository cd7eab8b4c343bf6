"""Connections that drop, and servers that go away."""

import os
import random
import signal
import struct
import subprocess

import grpc
import pytest

from harness.access import TOKEN
from harness.command_line import drawing
from harness.link import Link
from harness.pictures import assert_same, direct_pictures, output_of, program, read_ppms, saved_frames
from harness.processes import Background, Endpoint, Server, is_running, read_line, relayed_environment, wait_until
from harness.wire import call, ending_of, session_on

pytestmark = pytest.mark.threads


@pytest.mark.parametrize("tls", [False, True])
def test_a_connection_that_is_cut_100_times_yields_the_frames_of_an_uncut_run(display, secrets, tls, tmp_path):
    command, env = program("frames", 3, 400, "upload"), relayed_environment(display)
    flags = [*(secrets.connect if tls else []), "--frames-out"]
    points = random.Random(7421)
    # Some cuts fall in the middle of a large message, and some while the last cut is being mended.
    gaps = [points.randrange(points.choice([500, 30_000, 400_000])) for _ in range(100)]
    with Server(*(secrets.serve if tls else [])) as server, Link(server.host_and_port) as link:
        output_of([*server.run_command(*flags, tmp_path / "uncut"), *command], env, "glrelay")
        with Background([*Endpoint(link.address).run_command(*flags, tmp_path / "cut"), *command], env=env) as run:
            wait_until((tmp_path / "cut" / "frame-000000.png").exists)
            link.cut_after(gaps)
            assert run.process.wait(100) == 0
        assert link.cuts == 100 and server.log().count("client 2 has resumed") > 40
    uncut = saved_frames(tmp_path / "uncut")
    assert len(set(uncut.values())) > 390 and saved_frames(tmp_path / "cut") == uncut


def test_only_its_owner_can_resume_a_session(secrets):
    def headers(token=TOKEN, key="k" * 32, **more):
        every = {"authorization": f"Bearer {token}", "glrelay-session": "mine", "glrelay-key": key}
        return tuple({**every, **{f"glrelay-{name}": value for name, value in more.items()}}.items())

    with Server("--token-file", secrets.folder / "tokens") as server:
        with session_on(server, metadata=headers()) as first:
            first.send(batch={"context": 1, "commands": call("LineWidth", "f", -1) + call("IsEnabled", "I", 0xBE2)})
            unconfirmed = next(first.incoming)
        wait_until(lambda: "has lost its connection" in server.log())
        for thief in (headers(key="x" * 32, received="2"), headers("another-token-of-the-tests", received="2")):
            with session_on(server, 0, metadata=thief) as session:
                assert ending_of(session).code() == grpc.StatusCode.NOT_FOUND
        with session_on(server, 0, metadata=headers(key="x" * 32)) as namesake:
            namesake.send(hello={"version": 1})
            assert ending_of(namesake).code() == grpc.StatusCode.ALREADY_EXISTS
        with session_on(server, 0, metadata=headers(received="2")) as second:
            assert dict(second.incoming.initial_metadata())["glrelay-received"] == "5"
            assert (next(second.incoming).received, next(second.incoming)) == (5, unconfirmed)
            second.send(batch={"context": 1, "commands": call("GetError")})
            assert next(second.incoming).reply.data == struct.pack("<I", 0x501)
        with session_on(server, 0, metadata=headers(received="1")) as forgetful:
            assert "(--max-queue)" in ending_of(forgetful).details()


def test_a_program_that_ends_is_not_waited_for(display):
    with Server() as server:
        output_of([*server.run_command(), *program("guest", "forks")], relayed_environment(display), "glrelay")
        assert wait_until(lambda: server.status()["clients"] == [], 10) and "dropped" not in server.log()


def test_when_the_link_stays_down_both_ends_give_up(display):
    with Server("--resume-time", "1") as server:
        with Link(server.host_and_port) as link:
            run = drawing(Endpoint(link.address).run_command(), display)
        with run:
            assert run.process.wait(10) == 69
            assert f"glrelay: lost the connection to {link.address} (connection refused)" in run.process.stderr.read()
        assert wait_until(lambda: not is_running(server.worker_of(1))) and "(--resume-time)" in server.log()


def test_a_server_that_has_restarted_says_so_at_once(display):
    with Server("--resume-time", "100") as old, drawing(old.run_command(), display) as run:
        old.process.kill()
        old.process.wait()
        with Server(listen=old.address):
            assert run.process.wait(10) == 69 and "the session is gone" in run.process.stderr.read()


@pytest.mark.parametrize("victim", ["worker", "server"])
def test_a_robust_context_sees_a_reset(display, victim):
    with Server("--backend", "egl", "--resume-time", "1") as server, Background(
        [*server.run_command(), *program("frames", 1, 3, "robust")],
        env=relayed_environment(display),
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
    ) as run:
        while run.process.stderr.readline() not in ("drawing\n", ""):
            pass
        os.kill(server.worker_of(1) if victim == "worker" else server.pid, signal.SIGKILL)
        assert read_line(run.process.stderr).endswith("the program's contexts are reset")
        pictures = read_ppms(run.process.stdout.buffer.read())
        if victim == "worker":
            assert run.process.wait(10) == 0, run.process.stderr.read()
            assert_same(pictures, direct_pictures(program("frames", 1, 3, "print"), display))
        else:
            # It has seen the reset, and its new context finds no server.
            assert run.process.wait(10) == 69 and "cannot reach" in run.process.stderr.read()
