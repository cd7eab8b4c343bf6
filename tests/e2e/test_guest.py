"""The program's process is its own: its signals, descriptors, children and libraries."""

import json
import os
import shutil
import signal
import subprocess
from pathlib import Path

import pytest

from harness.cases import case, passes, run_case
from harness.drivers import BACKENDS
from harness.pictures import program, record, rendered
from harness.processes import (BUILD, GLRELAY, PRELOAD, Background, Server, descendants, direct_environment, glrelay,
                               is_running, read_line, relayed_environment, status_of, wait_until)

PRIVATE = [GLRELAY, "run", "--"]
LOCAL_WARNING = "what it draws with that is rendered on this machine"


def find(run, name):
    return next(pid for pid in descendants(run.pid) if status_of(pid)["Name"] == [name])


def drawing(launcher, display, **options):
    run = Background([*launcher, *program("guest", "draws_until_killed")], env=relayed_environment(display),
                     stdout=subprocess.PIPE, **options)
    assert read_line(run.process.stdout) == "drawing"
    return run


@pytest.mark.parametrize("command", [
    "egl_display_before_fork", "exit_from_signal_handler", "library_path_replaced glx", "library_path_replaced egl",
    "stopped_and_continued 1", "closed_descriptors", "ended_threads", "workaround_by_program_name",
    pytest.param("own_handlers", marks=pytest.mark.skipif(
        bool(PRELOAD), reason="a sanitized library starts its bridge through an ordinary child"))])
def test_a_case_passes(launcher, display, command):
    name, *arguments = command.split()
    passes(launcher, [case(name), *arguments], display)


def test_a_texture_is_uploaded_from_device_memory(launcher):
    if "no memfd_secret" in run_case([], [case("upload_from_device_memory")]).stdout:
        pytest.skip("this kernel has no memfd_secret to stand in for a device")
    passes(launcher, [case("upload_from_device_memory")])


@pytest.mark.parametrize("name", ["launcher_exits_first", "configs_before_fork"])
def test_a_child_draws_after_its_launcher_has_exited(launcher, display, name):
    assert passes(launcher, [case(name)], display) == "drew\n"


def test_run_ends_with_the_launcher_and_the_private_server_with_the_last_child(tmp_path):
    os.mkfifo(tmp_path / "go")
    script = f"(read x <go; {case('egl_images')}; echo $? >status) >/dev/null 2>&1 & echo $PPID; exit 7"
    done = glrelay("run", "--stats", "stats.json", "--", "sh", "-c", script, cwd=tmp_path, env=direct_environment())
    keeper = int(done.stdout)
    family = [keeper, *descendants(keeper)]
    (tmp_path / "go").write_text("\n")
    assert done.returncode == 7 and wait_until(lambda: not any(map(is_running, family)))
    assert (tmp_path / "status").read_text() == "0\n"
    assert json.loads((tmp_path / "stats.json").read_text())["round_trips"] > 0


def test_handlers_call_gl_or_exit_at_500_random_moments(egl_server, display):
    passes(egl_server.run_command(), [case("random_signals"), 1, 50, 9], display)


@pytest.mark.parametrize("handlers_that_return", [0, 3])
def test_a_handler_that_cannot_be_held_ends_the_program_at_worst_with_a_line(egl_server, display, handlers_that_return):
    command = [case("random_signals"), 2, 10, handlers_that_return, "altstack"]
    done = run_case(egl_server.run_command(), command, display)
    assert done.returncode == 0, done.stdout
    assert ("a signal handler has called gl" in done.stderr) or handlers_that_return == 0


def test_a_handler_runs_although_the_server_never_answers(display):
    command = ["sh", "-c", f"echo $$; exec {case('random_signals')} 1 1 9999"]
    with Server() as server, Background([*server.run_command(), *command], env=relayed_environment(display),
                                        stdout=subprocess.PIPE) as run:
        sender = int(read_line(run.process.stdout))
        wait_until(lambda: any(client["frames"] > 3 for client in server.status()["clients"]))
        [drawer] = descendants(sender)
        os.kill(sender, signal.SIGKILL)
        os.kill(server.worker_of(1), signal.SIGSTOP)
        os.kill(drawer, signal.SIGTERM)
        assert wait_until(lambda: not is_running(drawer), 10)


def test_a_child_that_needs_its_parents_context_ends_with_a_line(egl_server):
    done = run_case(egl_server.run_command(), [case("context_after_fork")])
    assert done.returncode == 69 and done.stderr.count("\n") == 1 and "after a fork" in done.stderr


def test_a_stopped_program_outlasts_the_servers_limits():
    with Server("--silence-time", "1", "--resume-time", "0", "--batch-time", "1") as server:
        passes(server.run_command(), [case("stopped_and_continued"), 4])


@pytest.mark.parametrize("resume_time, status", [(60, -signal.SIGTERM), (1, 69)])
def test_a_frozen_client_has_the_silence_time_and_the_resume_time(display, resume_time, status):
    with Server("--silence-time", "1", "--resume-time", resume_time) as server:
        with drawing(server.run_command(), display) as run:
            bridge = find(run, "glrelay-bridge")
            os.kill(bridge, signal.SIGSTOP)
            wait_until(lambda: ("is dropped" if status == 69 else "has lost its connection") in server.log())
            os.kill(bridge, signal.SIGCONT)
            wait_until(lambda: run.process.poll() or "has resumed" in server.log())
    assert run.process.returncode == status


def test_a_killed_bridge_ends_the_program_with_a_line(egl_server, display):
    with drawing(egl_server.run_command(), display, stderr=subprocess.PIPE) as run:
        os.kill(find(run, "glrelay-bridge"), signal.SIGKILL)
        assert run.process.wait(10) == 69 and "glrelay-bridge" in run.process.stderr.read().splitlines()[-1]


def test_a_program_that_runs_exec_frees_its_place(display):
    with Server() as server, Background([*server.run_command(), *program("guest", "becomes_sleep")],
                                        env=relayed_environment(display)) as run:
        assert wait_until(lambda: "client 1 has left" in server.log()) and run.process.poll() is None


def test_a_recording_survives_its_closed_descriptor(egl_server, display, tmp_path):
    recording, live = record(egl_server, [case("closed_descriptors")], display, tmp_path)
    assert len(live) == 4 and rendered(recording, tmp_path / "again") == live


@pytest.mark.skipif(bool(PRELOAD), reason="a sanitized library needs the system's libstdc++")
def test_a_program_may_bring_an_old_libstdcxx_and_its_own_protobuf(launcher, display, tmp_path):
    (tmp_path / "versions").write_text("GLIBCXX_3.4 { global: *; };")
    (tmp_path / "trap.c").write_text("void _Znwm(void) { __builtin_trap(); }\n"
                                     "void _ZN6google8protobuf11MessageLite14ParseFromArrayEPKvi(void) { _Znwm(); }")
    for name in ["libstdc++.so.6", "libprotobuf-lite.so.32", "libprotobuf.so.32"]:
        flags = f"-Wl,-soname={name},--version-script=versions"
        subprocess.run(["cc", "-shared", "-fPIC", "trap.c", "-o", name, flags], cwd=tmp_path, check=True)
    wrapper = 'LD_LIBRARY_PATH="$0" LD_PRELOAD="$0/libprotobuf.so.32 $0/libstdc++.so.6 $LD_PRELOAD" exec "$1"'
    passes(launcher, ["sh", "-c", wrapper, tmp_path, case("thread_rules")], display)


def test_a_wrapper_may_replace_either_of_the_loaders_variables_with_glrelay_at_any_path(display, tmp_path):
    moved = tmp_path / "a b"
    shutil.copytree(BUILD / "lib" / "glrelay", moved / "lib" / "glrelay", symlinks=True)
    shutil.copy(GLRELAY, (moved / "bin").mkdir() or moved / "bin")
    for replaced in ["LD_LIBRARY_PATH=", f"LD_PRELOAD={PRELOAD}"]:
        done = run_case([moved / "bin" / "glrelay", "run", "--"], ["env", replaced, case("server_grab")], display)
        assert (done.returncode, done.stderr) == (0, "")


def test_a_driver_that_cannot_be_loaded_ends_the_program_with_a_line(egl_server, tmp_path):
    for name in ["libEGL_glrelay.so.0", "egl_vendor.json"]:
        shutil.copy(BUILD / "lib" / "glrelay" / name, tmp_path)
    done = run_case([], [case("egl_images")], GLRELAY_SERVER=egl_server.address, LD_LIBRARY_PATH=str(tmp_path),
                    __EGL_VENDOR_LIBRARY_FILENAMES=str(tmp_path / "egl_vendor.json"))
    assert done.returncode == 69 and "cannot load glrelay's GL library" in done.stderr


@pytest.mark.skipif("osmesa" not in BACKENDS, reason="this system has no OSMesa")
def test_run_says_that_a_program_has_mesas_own_osmesa():
    path = subprocess.check_output(["cc", "-print-file-name=libOSMesa.so.8"], text=True).strip()
    done = run_case(PRIVATE, ["sh", "-c", f'LD_PRELOAD="$LD_PRELOAD {path}" exec true'])
    assert done.returncode == 0 and done.stderr.count(LOCAL_WARNING) == 1 and "libOSMesa" in done.stderr


def test_run_says_that_a_program_without_its_variables_has_mesa(display):
    done = run_case(PRIVATE, ["env", "-i", f"DISPLAY={display}", case("stopped_and_continued"), 1], display)
    assert done.returncode == 0 and done.stderr.count(LOCAL_WARNING) == 1 and "libEGL_mesa" in done.stderr


def test_a_replay_has_the_recorded_programs_name(display, tmp_path):
    with Server() as server:
        recording, _ = record(server, program("scenes", "lit_lists", 9, 9), display, tmp_path, MESA_PROCESS_NAME="a b")
        rendered(recording, tmp_path / "again", "--server", server.address)
        assert server.log().count(' is "a b" at ') == 2


@pytest.mark.parametrize("name, gets_variable",
                         [("heaven_x64", True), ("unknown", False), ("../heaven_x64\nA=1", False)])
def test_only_a_name_that_drirc_has_reaches_the_worker(display, name, gets_variable):
    with Server() as server, drawing([*server.run_command(), "env", f"MESA_PROCESS_NAME={name}"], display):
        try:
            variables = Path(f"/proc/{server.worker_of(1)}/environ").read_text()
        except PermissionError:
            pytest.skip("only root can read a worker's environment")
        assert ("OVERRIDE=" in variables) == gets_variable and "A=1" not in variables
