"""What a worker cannot do, and cannot see."""

import os
import shutil
import socket
import struct
import subprocess
import tempfile
import time
from pathlib import Path

import pytest

from harness.drivers import HAS_LANDLOCK
from harness.pictures import PROGRAMS, program
from harness.processes import BUILD, Server, status_of, wait_until
from harness.wire import call, ending_of, session_on
from wire_client import messages


def intrusions(when, profile="software", launcher=()):
    """The file and its folder are open to every user, so only the sandbox can keep the intruder out."""
    with tempfile.TemporaryDirectory(dir="/tmp") as folder, socket.socket(socket.AF_UNIX) as inherited:
        bait = Path(folder, "bait")
        bait.touch()
        for path in (bait, bait.parent):
            path.chmod(0o777)
        command = [*launcher, *program("intruder", when, bait, profile)]
        return subprocess.check_output(command, stdin=inherited, text=True, timeout=20).split()


def test_a_running_worker_cannot_open_a_file_make_a_socket_or_start_a_program():
    everything = ["read", "write", "create", "library", "library-for-writing", "rename", "root", "way-round", "socket",
                  "fork", "signal", "shared-memory", "program"]
    assert intrusions("free") == everything
    assert intrusions("running") == []


@pytest.mark.parametrize("launcher", [[], program("without_landlock")], ids=["as it is", "without Landlock"])
def test_the_gpu_profile_adds_only_the_drivers_files_and_shared_memory(launcher):
    assert intrusions("running", "gpu", launcher) == ["library", "shared-memory"]


@pytest.mark.skipif(not HAS_LANDLOCK, reason="the kernel has no Landlock")
def test_a_starting_driver_can_open_only_its_own_files():
    assert {"read", "write", "create", "library", "program"} & set(intrusions("starting")) == {"library"}


def test_every_thread_of_a_real_worker_is_confined(server):
    with session_on(server):
        worker = server.worker_of(server.status()["clients"][-1]["id"])
        threads = [status_of(f"{worker}/task/{task.name}") for task in Path(f"/proc/{worker}/task").iterdir()]
    assert len(threads) > 2
    for thread in threads:
        assert (thread["Seccomp"], thread["NoNewPrivs"], int(thread["CapPrm"][0], 16)) == (["2"], ["1"], 0)
        assert "0" not in thread["Uid"] + thread["Gid"]


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can look into a worker")
def test_a_worker_inherits_no_secret_and_no_descriptor_and_has_a_cache_that_nobody_can_find(secrets):
    with Server("--admin-token-file", secrets.folder / "tokens", env={**os.environ, "PASSWORD": "hunter2"}) as server:
        with session_on(server):
            worker = Path(f"/proc/{server.worker_of(1)}")
            opened = [os.readlink(path) for path in (worker / "fd").iterdir()]
            assert b"hunter2" not in (worker / "environ").read_bytes()
    # Mesa 25 has the last two.
    files = [name for name in opened if not name.startswith(("socket:", "/memfd:allocation", "/proc/meminfo"))]
    assert sum(name.startswith("socket:") for name in opened) == 4
    assert files and all("glrelay-cache" in name and name.endswith("(deleted)") for name in files)


@pytest.mark.parametrize("moment", ["has started", "is starting"])
def test_no_cache_folder_is_left_by_a_server_that_stops_when_a_worker(moment):
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:
        os.chmod(folder, 0o1777)
        with Server(env={**os.environ, "TMPDIR": folder}) as server:
            def see_a_worker_start():
                with session_on(server):
                    deadline = time.monotonic() + 1
                    while not (found := os.listdir(folder)) and time.monotonic() < deadline:
                        time.sleep(0.001)
                    return found

            wait_until(see_a_worker_start)
            if moment == "has started":
                wait_until(lambda: not os.listdir(folder), 10)
        assert os.listdir(folder) == []


def test_new_storage_never_shows_an_earlier_clients_data(server):
    secret, side = b"\x5e\xc2\xe7\xff", 64
    size = 4 * side * side

    def storage(data):
        tag, rgba = len(data) or 0xFFFFFFFF, (0x1908, 0x1401)
        return (
            call("BindBuffer", "II", 0x8892, 1)
            + call("BufferData", "IqII", 0x8892, size, 0x88E4, tag, data=data)
            + call("TexImage2D", "IiiiiiIII", 0xDE1, 0, 0x1908, side, side, 0, *rgba, tag, data=data)
        ), (
            call("GetBufferSubData", "IqqI", 0x8892, 0, size, 0)
            + call("GetTexImage", "IiIII", 0xDE1, 0, *rgba, 0)
            + call("ReadPixels", "iiiiIII", 0, 0, side, side, *rgba, 0)
        )

    def contents(*commands):
        with session_on(server, side) as session:
            session.send(batch={"context": 1, "commands": b"".join(commands)})
            replies = [next(session.incoming).reply.data for _ in range(3)]
            return replies, server.worker_of(server.status()["clients"][-1]["id"])

    paint = call("ClearColor", "4f", *(byte / 255 for byte in struct.unpack("4B", secret))) + call("Clear", "I", 0x4000)
    own, first_worker = contents(paint, *storage(secret * (size // 4)))
    fresh, second_worker = contents(*storage(b""))
    assert all(secret * 64 in reply for reply in own) and first_worker != second_worker
    assert all(len(reply) > size and secret not in reply for reply in fresh)


FAILURE, FOR_CLIENT, PREVIEW = 3, 4, 6


def enveloped(kind, message):
    return struct.pack("<II", len(message), kind) + message


@pytest.mark.parametrize(
    "words, output",
    [
        ("killed by signal 9", struct.pack("<II", 0xFFFFFFFF, FOR_CLIENT)),
        ("killed by signal 9", enveloped(FOR_CLIENT, b"")),
        ("killed by signal 9", enveloped(99, b"what")),
        ("killed by signal 9", enveloped(FOR_CLIENT, messages.ServerMessage(received=1 << 60).SerializeToString())),
        (
            "a\\x0a\\x1b",
            enveloped(PREVIEW, struct.pack("<II", 160, 160) + b"short preview")
            + enveloped(PREVIEW, b"")
            + enveloped(FAILURE, b"a\n\x1b"),
        ),
    ],
    ids=["endless message", "empty message", "unknown kind", "forged receipt", "false previews and control characters"],
)
def test_the_server_does_not_trust_a_worker(words, output, tmp_path):
    (tmp_path / "glrelay").mkdir()
    front = shutil.copy(BUILD / "lib" / "glrelay" / "glrelay-server", tmp_path / "glrelay")
    shutil.copy(PROGRAMS / "rogue_worker.py", tmp_path / "glrelay" / "glrelay-worker")
    with Server("--http", "127.0.0.1:0", start=[front]) as server, session_on(server, 0) as session:
        session.send(hello={"version": 1})
        session.send(batch={"commands": f"!{output.hex()}!".encode()})
        assert words in ending_of(session).details() and server.status()["clients"] == []
        assert "forged line" in server.log() and len(server.log()) < 100000
        assert all(line.startswith("20") and "\x1b" not in line for line in server.log().splitlines())
