"""`glrelay run` and `glrelay serve`, with good input and bad."""

import json
import os
import signal
import socket
import subprocess


import pytest

from harness.cases import case, run_case
from harness.command_line import assert_fails_with, drawing
from harness.pictures import program, saved_frames
from harness.processes import (
    BUILD,
    GLRELAY,
    PRELOAD,
    Background,
    Server,
    children,
    direct_environment,
    descendants,
    glrelay,
    is_running,
    program_of,
    read_line,
    relayed_environment,
    wait_until,
)


def test_help_and_version():
    assert glrelay("--version").stdout.startswith("glrelay 0.")
    assert "serve" in glrelay("--help").stdout
    assert "--frames-out" in glrelay("run", "--help").stdout
    assert "--listen" in glrelay("serve", "--help").stdout


@pytest.mark.parametrize(
    "words, arguments",
    [
        ("name a command first", []),
        ("--bogus", ["run", "--bogus", "--", "true"]),
        ("program", ["run"]),
        ("HOST:PORT", ["run", "--server", "7421", "--", "true"]),
        ("65535", ["run", "--server", "gpu1:", "--", "true"]),
        ("--http takes host:port", ["serve", "--http", "localhost"]),
        ("can start a server over ssh", ["status", "--server", "ssh://gpu1"]),
        ("GLRELAY_SSH", ["run", "--server", "ssh://-oBatchMode", "--", "true"]),
        ("GLRELAY_SSH", ["ssh", "me@-v", "--", "true"]),
        ("[USER@]HOST[:PORT]", ["ssh", "a;b", "--", "true"]),
        ("65535", ["ssh", "gpu1:ssh", "--", "true"]),
        ("destination", ["ssh", "--", "-v", "true"]),
        ("cannot run no-such\\x0aprogram", ["run", "--", "no-such\nprogram"]),
        ("cannot write /nonexistent/stats", ["run", "--stats", "/nonexistent/stats", "--", "true"]),
        ("cannot write frames", ["run", "--frames-out", "/dev/null/frames", "--", "true"]),
        ("cannot reach unix:/nonexistent", ["run", "--server", "unix:/nonexistent", "--", "true"]),
        ("--backend", ["serve", "--backend", "vulkan"]),
        ("with its unit", ["serve", "--max-memory", "4"]),
        ("--max-clients", ["serve", "--max-clients", "0"]),
        ("--resume-time", ["serve", "--resume-time", "-1"]),
        ("cannot write /nonexistent/a.glr", ["run", "--record", "/nonexistent/a.glr", "--", "true"]),
        ("cannot read /nonexistent", ["dump", "/nonexistent"]),
        ("I from 0 to N-1", ["render", "a.glr", "--out", "a", "--shard", "2/2"]),
        ("I from 0 to N-1", ["render", "a.glr", "--out", "a", "--shard", "1"]),
        ("A no larger than B", ["render", "a.glr", "--out", "a", "--frames", "5-3"]),
        ("A no larger than B", ["render", "a.glr", "--out", "a", "--frames", "1,2"]),
        ("cannot reach unix:/nonexistent", ["status", "--server", "unix:/nonexistent"]),
        ("65535", ["serve", "--listen", "127.0.0.1:99999"]),
        ("cannot listen", ["serve", "--listen", "unix:/nonexistent/socket"]),
    ],
)
def test_bad_input_gets_one_clear_line(words, arguments):
    assert_fails_with(words, *arguments)


@pytest.mark.parametrize("listens, words", [(False, "connection refused"), (True, "no answer")])
def test_an_unreachable_or_silent_server_is_reported(listens, words):
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        if listens:
            port.listen()
        assert_fails_with(words, "run", "--server", f"127.0.0.1:{port.getsockname()[1]}", "--", "true")


def test_a_host_is_found_as_other_programs_find_it(egl_server, tmp_path):
    # Like mDNS, this library gives a name to getaddrinfo that is in neither /etc/hosts nor DNS.
    (tmp_path / "hosts").write_text("127.0.0.1 render.local\n")
    env = {**os.environ, "LD_PRELOAD": f"{PRELOAD} libnss_wrapper.so", "NSS_WRAPPER_HOSTS": str(tmp_path / "hosts"),
           "NSS_WRAPPER_DISABLE_DEEPBIND": "1"}
    done = glrelay("status", "--server", f"render.local:{egl_server.host_and_port[1]}", env=env)
    assert "egl back end" in done.stdout, done.stderr


def test_an_address_in_use_is_refused(egl_server, tmp_path):
    assert_fails_with("cannot listen", "serve", "--listen", egl_server.address)
    with Server(listen=f"unix:{tmp_path}/socket") as first:
        assert_fails_with("another server", "serve", "--listen", first.address)


def test_a_back_end_that_cannot_start_is_reported():
    assert_fails_with(
        "cannot start the egl back end",
        "serve",
        "--listen",
        "127.0.0.1:0",
        "--backend",
        "egl",
        env={**relayed_environment(), "EGL_LOG_LEVEL": "fatal"},
    )


def test_run_passes_on_arguments_input_output_and_status():
    done = glrelay(
        "run", "--", "sh", "-c", 'cat; printf "<%s>" "$@" >&2; exit 7', "sh", "--help", "", "[a,b]", "--", input="in"
    )
    assert (done.returncode, done.stdout, done.stderr) == (7, "in", "<--help><><[a,b]><-->")
    assert glrelay("run", "--", "sh", "-c", "kill -USR1 $$").returncode == -signal.SIGUSR1


def test_run_passes_on_signals():
    with Background(
        [GLRELAY, "run", "--", "sh", "-c", "trap 'exit 3' TERM; echo ready; while :; do sleep 0.05; done"],
        stdout=subprocess.PIPE,
    ) as run:
        assert read_line(run.process.stdout) == "ready"
        run.process.terminate()
        assert run.process.wait(10) == 3


def test_variables_alone_are_enough(egl_server, display, tmp_path):
    env = {
        **relayed_environment(display),
        "LD_LIBRARY_PATH": str(BUILD / "lib" / "glrelay"),
        "__GLX_VENDOR_LIBRARY_NAME": "glrelay",
    }
    command = program("scenes", "lit_lists", 20, 20)
    unnamed = subprocess.run(command, env=env, capture_output=True, text=True)
    assert unnamed.returncode == 69 and "set GLRELAY_SERVER" in unnamed.stderr
    env.update(GLRELAY_SERVER=egl_server.address, GLRELAY_STATS="stats.json", GLRELAY_FRAMES_OUT="frames")
    subprocess.run(command, env=env, cwd=tmp_path, capture_output=True, check=True)
    assert json.loads((tmp_path / "stats.json").read_text())["frames"] == len(saved_frames(tmp_path / "frames")) == 3


@pytest.mark.parametrize("victim", ["run", "program"])
def test_a_killed_client_leaves_no_private_server_or_worker(display, victim):
    with drawing([GLRELAY, "run", "--"], display) as run:
        family = descendants(run.pid)
        assert len(family) >= 3
        os.kill(run.pid if victim == "run" else program_of(run), signal.SIGKILL)
        assert wait_until(lambda: not any(map(is_running, family)))


def test_a_killed_client_leaves_no_worker_on_a_shared_server(display):
    with Server("--resume-time", "1") as server, drawing(server.run_command(), display) as run:
        worker = server.worker_of(1)
        run.process.kill()
        assert wait_until(lambda: not is_running(worker))


def test_a_crashed_worker_ends_its_client_only_and_says_why(display):
    with Server() as server, drawing(server.run_command(), display) as first, drawing(
        server.run_command(), display
    ) as second:
        os.kill(server.worker_of(1), signal.SIGSEGV)
        assert first.process.wait(5) == 69
        assert "worker was killed by signal 11" in first.process.stderr.read()
        assert second.process.poll() is None and is_running(server.worker_of(2))


def test_when_the_time_to_drain_is_over_the_server_stops_its_workers_and_tells_the_clients(display):
    with Server("--drain-time", "1") as server, drawing(server.run_command(), display) as run:
        workers = children(server.pid)
        server.process.terminate()
        assert (server.process.wait(5), run.process.wait(5)) == (0, 69)
        assert "the server is shutting down" in run.process.stderr.read()
        assert not any(map(is_running, workers))


def test_a_host_alone_takes_the_usual_port_and_its_case_does_not_matter(tmp_path):
    (tmp_path / "tokens").write_text("a-secret-of-some-length\n")
    # An address of its own on loopback, since the usual port may be in use. A token is sent only to what is local.
    with (Server(listen="127.74.21.1") as usual,
          Server("--token-file", tmp_path / "tokens", listen="LocalHost:0") as named):
        assert usual.address == "127.74.21.1:7421" and glrelay("status", "--server", "127.74.21.1").returncode == 0
        assert glrelay("status", "--server", named.address.upper(), "--token-file", tmp_path / "tokens").returncode == 0


def test_a_flag_wins_over_its_variable_and_a_command_reads_only_its_own(egl_server):
    env = {**relayed_environment(), "GLRELAY_SERVER": "unix:/nonexistent", "GLRELAY_CODEC": "lossless"}
    done = glrelay("run", "--server", egl_server.address, "--codec", "video", "--", "printenv", "GLRELAY_SERVER",
                   "GLRELAY_CODEC", env=env)
    assert done.stdout.split() == [egl_server.address, "video"]
    assert_fails_with("cannot read", "dump", "/nonexistent", env={**env, "GLRELAY_SERVER": "no address"})


@pytest.mark.parametrize("words, line", [
    ("type: glrelay run -- glxgears -info", "glxgears -info"),
    ("the commands are", "rendre a.glr"),
    ("ssh's flag -N cannot work", "ssh -p 2222 -vN gpu1 -- glxgears"),
    ("ssh's flag -p needs a value", "ssh gpu1 -p"),
    ("type: glrelay record a.glr -- glmark2 -b build", "record a.glr glmark2 -b build"),
    ("type: glrelay ssh gpu1 -- glmark2 -b build", "ssh gpu1 glmark2 -b build"),
    ("type: glrelay record FILE -- glxgears", "record -- glxgears"),
])
def test_a_mistyped_command_gets_a_line_that_says_what_to_type(words, line, tmp_path):
    assert_fails_with(words, *line.split(), cwd=tmp_path)


def test_a_rate_may_be_a_fraction_and_reaches_the_film(display, tmp_path):
    glrelay("record", "a.glr", "--fps", "30000/1001", "--", *program("frames", 1, 3), cwd=tmp_path, check=True,
            env=direct_environment(display))
    glrelay("render", "a.glr", "--video", "a.mp4", cwd=tmp_path, check=True)
    about = subprocess.check_output(["ffprobe", "-v", "error", "-show_streams", tmp_path / "a.mp4"], text=True)
    assert "r_frame_rate=30000/1001" in about


def test_a_size_is_read_alike_in_a_flag_and_in_a_file(tmp_path):
    (tmp_path / "tokens").write_text("a-secret-of-some-length memory=0.25G\n")
    for size, limit in [("64G", 256), ("0100MiB", 100)]:
        with Server("--max-memory", size, "--token-file", tmp_path / "tokens") as server:
            done = run_case(server.run_command("--token-file", tmp_path / "tokens"), [case("greedy")])
        assert f"more than {limit} MiB" in done.stderr
