"""Many clients at once, and very many in a row."""

import contextlib
import os
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor

import grpc

from harness.pictures import assert_same, direct_pictures, program, read_ppms, relayed_pictures
from harness.processes import Background, Server, Xvfb, children, megabytes, relayed_environment, status_of, wait_until
from harness.wire import Bystander, call, ending_of, loop_for_ever, session_on


def test_64_clients_at_once_all_get_their_own_frames(display):
    seeds = range(64)
    with Server() as server, contextlib.ExitStack() as stack:
        # Each has a screen of its own, where no other window covers it, and waits until its output is read.
        runs = [
            stack.enter_context(
                Background(
                    [*server.run_command("--codec", "lossless"), *program("frames", seed, 12, "print")],
                    env=relayed_environment(stack.enter_context(Xvfb("-screen", "0", "96x64x24")).display),
                    stdout=subprocess.PIPE,
                    stderr=subprocess.PIPE,
                )
            )
            for seed in seeds
        ]
        wait_until(lambda: sum(client["frames"] > 0 for client in server.status()["clients"]) == len(seeds), 120)
        with ThreadPoolExecutor(len(runs)) as readers:
            outputs = list(readers.map(lambda run: run.process.stdout.buffer.read(), runs))
        assert all(run.process.wait(60) == 0 and "renderer: glrelay" in run.process.stderr.read() for run in runs)
    for seed, output in zip(seeds, outputs):
        assert_same(read_ppms(output), direct_pictures(program("frames", seed, 12, "print"), display))


def test_a_tenant_gets_in_while_another_loops_in_every_other_place(display, tmp_path):
    tokens = tmp_path / "tokens"
    tokens.write_text("the-modest-token\nthe-greedy-token\n")
    command = program("scenes", "lit_lists", 64, 64)
    with Server("--token-file", tokens, "--batch-time", "0") as server, contextlib.ExitStack() as sessions:
        loop_for_ever(*(sessions.enter_context(session_on(server, 1024, token="the-greedy-token", seconds=600))
                        for _ in range(127)))
        pictures = relayed_pictures(server, command, display, ["--token-file", tokens, "--codec", "lossless"])
    assert_same(pictures, direct_pictures(command, display))


def connect(server, number):
    """Most draw and leave. The others end in each of the other ways that a connection can."""
    way = number % 10
    if way == 0:
        with socket.create_connection(server.host_and_port) as raw:
            return raw.sendall(b"GET / HTTP/1.0\r\n\r\n")
    resumable = (("glrelay-session", str(number)), ("glrelay-key", "k" * 32)) if way < 4 else ()
    with session_on(server, 0 if way == 4 else 64, metadata=resumable) as session:
        if way == 4:
            session.send(ping={})
        elif way == 5:
            session.send(batch={"context": 1, "commands": bytes(4)})
        else:
            return session.draw(call("Clear", "I", 0x4000))
        assert ending_of(session).code() == grpc.StatusCode.INVALID_ARGUMENT


def test_after_2000_connections_the_server_is_as_it_was():
    with Server("--resume-time", "1") as server, Bystander(server) as bystander, ThreadPoolExecutor(4) as clients:

        def after(numbers):
            list(clients.map(lambda number: connect(server, number), numbers))
            # The bystander's worker, and the warm one, each with two sockets.
            wait_until(lambda: len(server.status()["clients"]) == 1 and len(children(server.pid)) == 2)
            bystander.check()
            return (
                megabytes(server.pid),
                len(os.listdir(f"/proc/{server.pid}/fd")),
                int(status_of(server.pid)["Threads"][0]),
            )

        # The first few make the server take its buffers.
        memory, descriptors, threads = after(range(100))
        later = after(range(100, 2100))
        print(f"MB, descriptors and threads: {memory, descriptors, threads} before, and {later} after")
        assert later[0] < memory + 2 and later[2] <= threads
        assert wait_until(lambda: len(os.listdir(f"/proc/{server.pid}/fd")) <= descriptors)
