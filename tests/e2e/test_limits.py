"""Clients that pass a limit, or misbehave, and a bystander whose frames stay exact meanwhile."""

import os
import random
import signal
import socket
import time

import grpc
import pytest

from fuzz.findings import send_to_server
from fuzz.launch import REGRESSIONS
from harness.command_line import assert_fails_with, drawing
from harness.pictures import program, relayed_pictures
from harness.processes import PRELOAD, Server, is_running, megabytes, wait_until
from harness.wire import Bystander, call, ending_of, loop_for_ever, session_on

MEMORY = 1500 if PRELOAD else 300
TIGHT = f"""--max-memory {MEMORY}MiB --batch-time 2 --handshake-time 1 --max-surface-size 1024 --max-contexts 2
    --max-surfaces 2 --max-message 2MiB --resume-time 1""".split()


@pytest.fixture(scope="module")
def shared():
    with Server(*TIGHT) as server, Bystander(server) as server.bystander:
        yield server


@pytest.fixture
def tight(shared):
    yield shared
    shared.bystander.check()
    assert wait_until(lambda: len(shared.status()["clients"]) == 1)


def newest_worker(server):
    return server.worker_of(server.status()["clients"][-1]["id"])


@pytest.mark.parametrize(
    "words, messages",
    [
        ("limit of 1024 (--max-surface-size)", [{"resize_surface": {"surface": 1, "width": 1025, "height": 1}}]),
        ("(--max-surfaces)", [{"create_surface": {"surface": n, "width": 1, "height": 1}} for n in (2, 3)]),
        ("larger than max (2097", [{"batch": {"context": 1, "commands": bytes(2 << 20)}}]),
    ],
)
def test_a_refusal_names_its_limit(tight, words, messages):
    with session_on(tight) as session:
        for message in messages:
            session.send(**message)
        assert words in ending_of(session).details()


def test_a_context_too_many_is_refused_and_the_session_goes_on(tight):
    with session_on(tight) as session:
        for number, refusal in ((2, ""), (3, "the server's limit of 2 contexts is reached (--max-contexts)")):
            session.send(create_context={"context": number})
            assert next(session.incoming).context_info.refusal == refusal
        assert session.draw(b"").size == (8, 8)


def test_a_silent_call_and_a_silent_connection_are_closed(tight):
    with socket.create_connection(tight.host_and_port, timeout=10) as silent, session_on(tight, 0) as session:
        assert "(--handshake-time)" in ending_of(session).details()
        while silent.recv(4096):
            pass


def test_garbage_harms_no_one(tight):
    noise = random.Random(7421)
    for number in range(12):
        with socket.create_connection(tight.host_and_port, timeout=10) as raw:
            raw.sendall(b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n" * (number % 2) + noise.randbytes(2000))
        with session_on(tight) as session:
            session.send(batch={"context": 1, "commands": noise.randbytes(400), "lz4_size": 900 * (number % 2)})
            assert ending_of(session).code() == grpc.StatusCode.INVALID_ARGUMENT
        tight.bystander.check()


def test_a_shader_that_loops_for_ever_is_ended(tight):
    with session_on(tight, 1024) as session:
        loop_for_ever(session)
        tight.bystander.check()
        assert "took more than 2 s (--batch-time)" in ending_of(session).details()


def test_a_client_that_takes_too_much_memory_is_ended(tight):
    with session_on(tight) as session:
        for name in range(1, MEMORY // 8):
            # The server fills an input that is withheld with zeros.
            commands = call("BindBuffer", "II", 0x8892, name) + call(
                "BufferData", "IqII", 0x8892, 16 << 20, 0x88E4, 0xFFFFFFFD
            )
            session.send(batch={"context": 1, "commands": commands})
        tight.bystander.check()
        assert "of memory (--max-memory)" in ending_of(session).details()


def test_a_client_that_stops_reading_makes_memory_grow_nowhere_and_is_not_taken_for_stuck(tight):
    read = call("ReadPixels", "iiiiIII", 0, 0, 1024, 1024, 0x1908, 0x1401, 0)
    with session_on(tight, 1024) as session:
        processes = [tight.pid, newest_worker(tight)]
        before = sum(map(megabytes, processes))
        session.send(batch={"context": 1, "commands": read * 200})
        for _ in range(100):
            session.send(batch={"context": 1, "commands": call("LoadIdentity") * (1 << 18)})
        time.sleep(3)
        tight.bystander.check()
        # 800 MB are owed to it, and it has 100 MB to send.
        assert sum(map(megabytes, processes)) - before < (300 if PRELOAD else 70)
        assert all(next(session.incoming).reply.data for _ in range(100))


@pytest.mark.parametrize("victim", ["client", "worker"])
def test_a_kill_harms_no_one_else(tight, display, victim):
    with drawing(tight.run_command(), display) as run:
        worker = newest_worker(tight)
        os.kill(run.pid if victim == "client" else worker, signal.SIGKILL)
        tight.bystander.check()
        assert run.process.wait(10) == (-signal.SIGKILL if victim == "client" else 69)
        assert wait_until(lambda: not is_running(worker))


@pytest.mark.parametrize("fault", sorted((REGRESSIONS / "inside-mesa").iterdir()), ids=lambda path: path.name)
def test_a_fault_inside_mesa_ends_that_worker_only(tight, fault):
    outcome = send_to_server(tight, fault)
    assert "worker was killed by signal" in outcome or outcome == "glrelay: rendered 1 frame"


def test_a_full_server_refuses_and_a_client_tries_again_for_a_moment():
    with Server("--max-clients", "1") as server:
        with session_on(server):
            assert_fails_with(
                "it is full, with 1 clients (--max-clients)", "run", "--server", server.address, "--", "true"
            )
        assert server.log().count("it is full") > 3
        assert relayed_pictures(server, program("headless.py", "surfaceless"))
