"""What schedulers, containers and other users' ids do to a program."""

import json
import os
import re
import shutil
import signal
import socket
import subprocess
import tempfile

import pytest

from harness.cases import case, passes
from harness.command_line import unshared
from harness.pictures import program, record, rendered
from harness.processes import (BUILD, GLRELAY, PRELOAD, Background, descendants, direct_environment, glrelay, read_line,
                               relayed_environment, wait_until)
from harness.wire import intercepting, session_on

SCENE = ["glmark2", "-s", "96x64", "-b", "build:nframes=2"]
needs_root = pytest.mark.skipif(os.geteuid() != 0, reason="only root can be another user")


def frames_of(command, display, tmp_path, start=(GLRELAY,), **variables):
    done = subprocess.run([*start, "run", "--stats", tmp_path / "stats", "--", *command], capture_output=True,
                          text=True, env={**direct_environment(display), **variables}, timeout=120)
    assert done.returncode == 0 and "glrelay (llvmpipe" in done.stdout and "glrelay:" not in done.stderr, done.stderr
    return json.loads((tmp_path / "stats").read_text())


def test_a_schedulers_warnings_to_every_process_end_none_of_glrelays(launcher):
    passes(launcher, [case("job_warning_signal")])


def test_a_program_that_outlasts_a_signal_to_the_whole_job_goes_on_drawing(display):
    numbers = [signal.SIGTERM, signal.SIGHUP, signal.SIGINT, signal.SIGQUIT, signal.SIGUSR1, signal.SIGXCPU]
    script = f'trap "" {" ".join(map(str, map(int, numbers)))}; exec "$@"'
    with Background([GLRELAY, "run", "--", "sh", "-c", script, "sh", *program("frames", 1, 200, "print")],
                    env=direct_environment(display), stdout=subprocess.PIPE) as run:
        run.process.stdout.buffer.read(1)
        for pid in [run.pid, *descendants(run.pid)]:
            for number in numbers:
                os.kill(pid, number)
        assert run.process.stdout.buffer.read().count(b"6 96 64 255\n") == 200 and run.process.wait(20) == 0


@pytest.mark.parametrize("name", ["r#2", "what?", "100%25", "a,b", "a b", "missing"])
def test_any_tmpdir_will_do(name, display, tmp_path):
    with tempfile.TemporaryDirectory(dir="/tmp") as top:
        if name != "missing":
            os.mkdir(f"{top}/{name}")
        assert frames_of(SCENE, display, tmp_path, TMPDIR=f"{top}/{name}")["shared_frames"] > 0


@pytest.mark.skipif(bool(PRELOAD), reason="a sanitizer reserves all the address space")
@pytest.mark.parametrize("limit", ["--as=3000000000", "--fsize=4000000", "--nofile=64", "--stack=unlimited",
                                   "--memlock=0", "--sigpending=0", "--data=2000000000"])
def test_a_jobs_limits_are_lived_with(limit, display, tmp_path):
    assert frames_of(SCENE, display, tmp_path, ["prlimit", limit, GLRELAY])["frames"] >= 2


def test_a_container_with_a_tmp_and_processes_of_its_own_draws_and_is_counted(display, tmp_path):
    script = 'mount -t tmpfs none "$TMPDIR" && exec "$@"'
    with tempfile.TemporaryDirectory(dir="/tmp") as hidden:
        inside = [*unshared("--mount", "--pid", "--fork", "--mount-proc"), "sh", "-c", script, "sh", *SCENE]
        stats = frames_of(inside, display, tmp_path, TMPDIR=hidden)
    assert stats["frames"] >= 2 and stats["shared_frames"] > 0


@pytest.fixture(scope="module")
def public():
    with tempfile.TemporaryDirectory(dir="/var/tmp") as folder:
        os.chmod(folder, 0o755)
        shutil.copytree(BUILD / "lib", f"{folder}/lib", symlinks=True)
        os.mkdir(f"{folder}/bin")
        yield shutil.copy(GLRELAY, f"{folder}/bin")


AS_NOBODY = ["setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"]


@needs_root
def test_a_program_that_changes_its_user_draws_and_is_counted(public, display, tmp_path):
    assert frames_of([*AS_NOBODY, *SCENE], display, tmp_path, [public])["frames"] >= 2


def test_the_gate_opens_only_to_its_key():
    def answer(key):
        with socket.socket(socket.AF_UNIX) as gate:
            gate.connect(f"\0glrelay-gate-{name}".ljust(108, "\0"))
            gate.sendall(f"{key}S".encode())
            try:
                return [socket.socket(fileno=each).close() for each in socket.recv_fds(gate, 4, 1)[1]]
            except ConnectionResetError:
                return []

    with Background([GLRELAY, "run", "--", "sh", "-c", "printenv GLRELAY_GATE; exec cat"], stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE) as run:
        _, name, key, *_ = read_line(run.process.stdout).split()
        assert (len(answer(key)), answer(key[:-1] + "x")) == (1, [])


def test_a_path_from_another_machine_leads_neither_to_a_strangers_server_nor_into_a_file(tmp_path):
    (tmp_path / "thesis").write_text("chapter one")
    with socket.create_server(str(tmp_path / "socket"), family=socket.AF_UNIX) as stranger:
        # A link stands for a folder that is not the user's own.
        (tmp_path / "folder").symlink_to(tmp_path)
        path = f"{tmp_path}/folder/socket"
        done = glrelay("run", "--", "env", f"GLRELAY_SERVER=unix:{path}", f"GLRELAY_GATE=other 1 2 3 {path}",
                       f"GLRELAY_COUNTERS={tmp_path}/thesis", "wflinfo", "-p", "surfaceless_egl", "-a", "gl")
        stranger.setblocking(False)
        with pytest.raises(BlockingIOError):
            stranger.accept()
    assert done.returncode == 69 and "out of this process's reach" in done.stderr
    assert (tmp_path / "thesis").read_text() == "chapter one"


@needs_root
@pytest.mark.parametrize("wrapper", [[], ["sh", "-c", '"$@"; exit', "sh"], ["env"]],
                         ids=["itself", "in a script", "by exec"])
def test_a_setgid_program_is_not_local_without_a_word(public, display, wrapper):
    game = shutil.copy(shutil.which("glmark2"), f"{public}-game")
    os.chown(game, 0, 60)
    os.chmod(game, 0o2755)
    done = subprocess.run([*AS_NOBODY, public, "run", "--", *wrapper, game, "-s", "96x64", "-b", "build:duration=0.5"],
                          env={**direct_environment(display), "HOME": "/nonexistent"}, capture_output=True, text=True)
    assert "glrelay (" not in done.stdout and done.stderr.count("rendered on this machine, not relayed") == 1


@pytest.mark.parametrize("name, value", [
    ("MESA_GL_VERSION_OVERRIDE", "3.3"), ("MESA_GL_VERSION_OVERRIDE", "2.1"), ("MESA_GL_VERSION_OVERRIDE", "4.6COMPAT"),
    ("MESA_EXTENSION_OVERRIDE", "-GL_ARB_clip_control")])
def test_mesas_variables_apply_to_a_programs_own_session(egl_server, display, name, value):
    def told(launcher, env, **variables):
        output = subprocess.check_output([*launcher, "glxinfo"], env={**env(display), **variables}, text=True)
        return re.findall(r"OpenGL (?:shading language )?version string: [\d.]+|GL_ARB_clip_control", output)

    usual = told([], direct_environment)
    assert told(egl_server.run_command(), relayed_environment, **{name: value}) == told(
        [], direct_environment, **{name: value}) != usual
    assert told(egl_server.run_command(), relayed_environment) == usual


def test_a_recording_keeps_those_variables(egl_server, display, tmp_path):
    recording, live = record(egl_server, SCENE, display, tmp_path, MESA_GL_VERSION_OVERRIDE="2.1")
    variables = []
    with intercepting(egl_server, on_sent=lambda message: variables.extend(message.hello.variables)) as spy:
        assert rendered(recording, tmp_path / "out", "--server", spy.address) == live
    assert set(variables) == {"MESA_GL_VERSION_OVERRIDE=2.1"}


@needs_root
def test_a_client_can_set_no_other_variable(egl_server):
    with session_on(egl_server, 0) as session:
        session.send(hello={"version": 1, "variables": ["LD_PRELOAD=x", "MESA_LOG_FILE=x", "glsl_zero_init=/a",
                                                        "force_glsl_version=130"]})
        next(session.incoming)
        worker = egl_server.worker_of(wait_until(lambda: egl_server.status()["clients"])[-1]["id"])
        variables = open(f"/proc/{worker}/environ").read()
    assert "force_glsl_version=130" in variables and not re.search("LD_PRELOAD|MESA_LOG|zero_init", variables)
