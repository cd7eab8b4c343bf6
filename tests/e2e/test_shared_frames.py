"""On one machine, frames lie in memory that the worker shares, and that nobody has to trust."""

import array
import contextlib
import json
import os
import shutil
import socket
import subprocess

import pytest

from harness.cases import case, passes
from harness.drivers import DRIVERS
from harness.link import Link
from harness.pictures import PROGRAMS, SCENES, assert_same, direct_pictures, program, relayed_pictures
from harness.processes import BUILD, Endpoint, Server, relayed_environment, wait_until
from harness.wire import Bystander, call, ending_of, session_on

pytestmark = pytest.mark.threads
SHARED_BYTES = 512 << 20


@pytest.fixture(scope="module", params=["llvmpipe", "shaders"])
def local(request, tmp_path_factory):
    with DRIVERS[request.param].server(listen=f"unix:{tmp_path_factory.mktemp('local')}/socket") as server:
        yield server
        assert server.status()["denials"] == [] and " warning " not in server.log()


def stats_in(folder):
    return json.loads((folder / "stats").read_text())


@pytest.mark.parametrize("command", [*(("scenes", scene, 333, 211) for scene in SCENES), ("frames", 1, 100, "print")],
                         ids=[*SCENES, "frames"])
def test_pictures_from_shared_memory_are_exact(local, display, command, tmp_path):
    pictures = relayed_pictures(local, program(*command), display, ["--stats", tmp_path / "stats"])
    assert_same(pictures, direct_pictures(program(*command), display))
    assert stats_in(tmp_path)["shared_frames"] > 0


def test_tcp_never_shares_and_a_socket_that_is_passed_on_falls_back(local, egl_server, display, tmp_path):
    command = program("scenes", "resize", 333, 211)
    path = local.address.removeprefix("unix:")
    with Link(path) as by_tcp, Link(path, path=str(tmp_path / "relay")) as by_socket:
        for endpoint in (egl_server, Endpoint(by_tcp.address), Endpoint(by_socket.address)):
            pictures = relayed_pictures(endpoint, command, display, ["--stats", tmp_path / "stats"])
            assert_same(pictures, direct_pictures(command, display))
            assert stats_in(tmp_path)["shared_frames"] == 0


def file_for(server, ticket):
    with socket.socket(socket.AF_UNIX) as door:
        door.connect(server.address.removeprefix("unix:"))
        door.sendall(b"M" + ticket)
        return next(iter(socket.recv_fds(door, 4, 1)[1]), None)


@contextlib.contextmanager
def sharing_session(server):
    with session_on(server, 0) as session:
        session.send(hello={"version": 1, "features": ["memory"]})
        yield session, next(session.incoming).welcome.memory_ticket


def test_only_the_ticket_gets_the_memory_which_is_sealed_and_is_emptied_with_the_session(local, egl_server):
    with sharing_session(egl_server) as (_, ticket):
        assert ticket == b""
    with sharing_session(local) as (session, ticket):
        assert file_for(local, ticket[:-1] + b"x") is None and file_for(local, bytes(32)) is None
        file = file_for(local, ticket)
        for size in (0, 2 * SHARED_BYTES):
            with pytest.raises(PermissionError):
                os.ftruncate(file, size)
        session.send(create_context={"context": 1})
        session.send(create_surface={"surface": 1, "width": 40, "height": 20, "double_buffered": True,
                                     "shares_memory": True})
        session.send(bind={"context": 1, "draw": 1, "read": 1})
        places = []
        for step in range(1, 15):
            session.send(batch={"context": 1, "commands": call("ClearColor", "4f", 0, 0, step / 255, 1)
                                + call("Clear", "I", 0x4000)})
            session.send(swap_buffers={"surface": 1})
            places.append(next(message.frame for message in session.incoming if message.HasField("frame")).shared_at)
        # Nothing has been given back, so each frame is still there, and the last ones have come as messages.
        lent = [place for place in places if place]
        assert 5 <= len(lent) < len(places)
        assert [array.array("I", os.pread(file, 4 * 800, place)).tolist() for place in lent] == [
            [0xFF000000 + step] * 800 for step in range(1, len(lent) + 1)]
    wait_until(lambda: os.fstat(file).st_blocks == 0)
    assert file_for(local, ticket) is None
    os.close(file)


def test_memory_that_a_client_fills_counts_against_its_own_limit(tmp_path):
    with (Server("--max-memory", "400MiB", listen=f"unix:{tmp_path}/socket") as server,
          Bystander(server) as bystander, sharing_session(server) as (session, ticket)):
        with open(file_for(server, ticket), "wb") as file:
            os.posix_fallocate(file.fileno(), 0, 450 << 20)
        assert "--max-memory" in ending_of(session).details()
        bystander.check()


@pytest.mark.parametrize("misuse", ["scribbles", "empties", "hoards"])
def test_a_worker_that_misuses_the_memory_harms_no_other_process(display, misuse, tmp_path):
    (tmp_path / "glrelay").mkdir()
    front = shutil.copy(BUILD / "lib" / "glrelay" / "glrelay-server", tmp_path / "glrelay")
    shutil.copy(PROGRAMS / "hoarding_worker.py", tmp_path / "glrelay" / "glrelay-worker")
    env = {**os.environ, "MESA_MISUSE": misuse, "MESA_REAL_WORKER": str(BUILD / "lib" / "glrelay" / "glrelay-worker")}
    with (Server("--max-memory", "300MiB", listen=f"unix:{tmp_path}/socket", start=[front], env=env) as server,
          Bystander(server) as bystander):
        scene = ["-b", "build:duration=60" if misuse == "hoards" else "build:nframes=100"]
        done = subprocess.run([*server.run_command("--stats", tmp_path / "stats"), "glmark2", "-s", "400x300", *scene],
                              env=relayed_environment(display), capture_output=True, text=True, timeout=100)
        assert (done.returncode, "--max-memory" in done.stderr) == ((69, True) if misuse == "hoards" else (0, False))
        assert stats_in(tmp_path)["shared_frames"] > 0 and "not sealed" not in server.log()
        bystander.check()
    # The X server has had the memory too.
    assert direct_pictures(program("scenes", "resize", 50, 40), display)


@pytest.mark.parametrize("listen", ["unix:{}/socket", "127.0.0.1:0"], ids=["shared", "tcp"])
def test_on_a_gpu_one_changed_tile_reads_back_under_a_hundredth_of_the_frame(display, listen, tmp_path):
    def bytes_read(frames):
        passes(server.run_command("--stats", tmp_path / "stats"), [case("one_tile"), frames], display)
        return stats_in(tmp_path)["bytes_read_back"]

    frame = 4 * 1280 * 720
    with DRIVERS["shaders"].server(listen=listen.format(tmp_path)) as server:
        first = bytes_read(0)
        assert first >= frame and 20 * 1024 < bytes_read(20) - first < 20 * frame / 100
