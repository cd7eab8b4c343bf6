"""Both directions over ssh, against a real sshd that allows no forwarding but X's."""

import ctypes
import json
import os
import pty
import re
import select
import signal
import shlex
import stat
import subprocess
import termios
import time

import pytest

from harness.cases import case
from harness.command_line import assert_fails_with
from harness.link import Link
from harness.pictures import FIXTURE, assert_same, direct_pictures, output_of, program, read_ppms, rendered, screen
from harness.processes import (GLRELAY, ROOT, Background, Xvfb, descendants, free_port, glrelay, is_running, read_line,
                               status_of, wait_until)
from harness.qt import qt_program
from harness.ssh_ways import OUTAGES, Way
from harness.sshd import Sshd

AWKWARD = ["two  words", "", "it's", '"$HOME"', "`id`;*", "back\\slash\n", "--", "-v", "\u00e9\udcff"]


@pytest.fixture(scope="module")
def here(display):
    with Sshd("MaxSessions 1") as sshd:
        yield Way("here", sshd, display)


@pytest.fixture(scope="module")
def there(display):
    with Sshd(renders=True) as sshd:
        yield Way("there", sshd, display)


@pytest.fixture(params=["here", "there"])
def way(request):
    chosen = request.getfixturevalue(request.param)
    yield chosen
    wait_until(chosen.has_left_nothing)


@pytest.mark.parametrize("scene", ["resize", "expose", "front_buffer", "two_windows", "pbuffer_and_pixmap"])
def test_pictures_are_exact(way, scene):
    command = program("scenes", scene, 120, 90)
    shown = output_of([*way.command("--codec", "lossless"), *command], way.environment(), "glrelay (llvmpipe")
    assert_same(read_ppms(shown), direct_pictures(command, way.display))


def test_glmark2_and_a_qt_program_run(way, tmp_path):
    for command in (["glmark2", "-s", "320x240", "-b", "texture:nframes=20"], qt_program(tmp_path, 20)):
        done = way.run(command, "--stats", tmp_path / "stats")
        assert done.returncode == 0, done.stderr
        assert re.search(r"RENDERER: +glrelay \(llvmpipe", done.stdout + done.stderr)
        assert json.loads((tmp_path / "stats").read_text())["frames"] >= 20


def test_arguments_input_output_and_status_pass_exactly(way):
    script = 'printf "%s|" "${IS_FAR:-0}" "$@"; cat; echo oops >&2; exit 7'
    done = way.run(["sh", "-c", script, "sh", *AWKWARD], input="typed", errors="surrogateescape")
    assert done.stdout == "|".join([str(int(way.name == "here")), *AWKWARD, "typed"])
    assert done.returncode == 7 and done.stderr.endswith("oops\n")


def test_each_failure_gives_one_clear_line(way, tmp_path):
    old = tmp_path / "an old glrelay"
    old.write_text(f'#!/bin/sh\nexec "{GLRELAY}" unknown\n')
    old.chmod(0o755)
    for words, env in [
        ("install ssh", {**way.environment(), "GLRELAY_SSH": "/nonexistent/ssh -v"}),
        ("quoted as for a shell", {**way.environment(), "GLRELAY_SSH": "ssh '"}),
        ("Permission denied", way.environment("PubkeyAuthentication=no")),
        ("Connection refused", way.environment(port=free_port())),
        ("install glrelay there", {**way.environment(), "GLRELAY_REMOTE_COMMAND": "/nonexistent/glrelay; true"}),
        ("too old", {**way.environment(), "GLRELAY_REMOTE_COMMAND": str(old)}),
    ]:
        assert_fails_with(words, *way.command()[1:], "true", env=env)
    done = way.run(["no-such-program"])
    assert done.returncode == 127 and "glrelay: cannot run no-such-program" in done.stderr


def test_what_a_login_script_prints_does_no_harm(way, tmp_path):
    chatty = tmp_path / "it's chatty"
    chatty.write_text(f'#!/bin/sh\nprintf "Welcome\\nto the cluster"\nexec "{way.sshd.remote_command}" "$@"\n')
    chatty.chmod(0o755)
    done = way.run(["glxinfo", "-B"], env={**way.environment(), "GLRELAY_REMOTE_COMMAND": str(chatty)})
    assert "glrelay (llvmpipe" in done.stdout


def test_no_port_is_opened_and_the_worker_is_sandboxed(way):
    with way.drawing() as running:
        processes = [running.pid, *descendants(running.pid), *descendants(way.sshd.pid)]
        listening = subprocess.check_output(["ss", "-Hltunp"], text=True).splitlines()
        ours = [line for line in listening if any(f"pid={pid}," in line for pid in processes)]
        # Those of ssh's own forwarding of X ask for its cookie.
        assert [line for line in ours if way.name == "there" or not re.search(r":60\d\d .*sshd", line)] == []
        folders = [*way.sshd.far_folder.iterdir(), *way.sshd.near_folder.iterdir()]
        assert [stat.S_IMODE(folder.stat().st_mode) for folder in folders] == [0o700, 0o700]
        workers = [status_of(pid) for pid in processes if status_of(pid)["Name"] == ["glrelay-worker"]]
        assert any(worker["Seccomp"] == ["2"] for worker in workers)


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_ends_the_program_and_everything_on_both_sides(way, number):
    with way.drawing() as running:
        processes = descendants(running.pid)
        running.process.send_signal(number)
        assert running.process.wait(20) in (-number, 128 + number)
    wait_until(lambda: not any(map(is_running, processes)))


def test_when_the_host_is_gone_for_good_both_sides_end_and_clean_up(way):
    with Link(("127.0.0.1", way.sshd.port)) as link, way.drawing(
            env={**way.environment(port=link.port), "GLRELAY_SSH_RESUME_TIME": "1"}) as running:
        far = descendants(way.sshd.pid)
        link.retarget(("127.0.0.1", free_port()))
        link.cut()
        assert running.process.wait(20) != 0
        errors = running.process.stderr.read()
        assert "the ssh connection to far has ended" in errors and "unix:" not in errors
    wait_until(lambda: not any(map(is_running, far)))


def test_a_session_lasts_through_silence_and_stopped_processes(way):
    assert "glrelay:" not in way.live_through(OUTAGES, 0.5).replace("glrelay: the program spends", "")


def test_a_server_over_ssh_outlives_the_connection(there):
    errors = there.live_through(["killed ssh", "cut"], 1)
    assert errors.count("ssh is connected to far again") == 2
    wait_until(there.has_left_nothing)


def test_the_program_ends_if_the_server_there_does(there):
    with there.drawing() as running:
        [server] = [pid for pid in descendants(there.sshd.pid) if status_of(pid)["Name"] == ["glrelay-server"]]
        os.kill(server, signal.SIGKILL)
        assert running.process.wait(20) == 69 and "ssh://far" in running.process.stderr.read()


def logins(sshd):
    return (sshd.folder / "log").read_text().count("Accepted publickey")


def test_it_logs_in_once_and_never_becomes_a_master(way):
    before = logins(way.sshd)
    config = way.sshd.folder / "user-config"
    config.write_text(f"ControlMaster auto\nControlPersist 60\nControlPath {way.sshd.folder}/master\n")
    env = way.environment()
    env["GLRELAY_SSH"] = env["GLRELAY_SSH"].replace("-F none", f"-F {config}")
    done = way.run(["sh", "-c", f"glxinfo -B && ! test -e {way.sshd.folder}/master"], env=env)
    assert done.returncode == 0 and logins(way.sshd) == before + 1, done.stderr


@pytest.mark.parametrize("forwards_x", [True, False])
def test_a_running_master_spares_a_login_if_it_can(way, forwards_x):
    path = way.sshd.folder / "master"
    with Background([*way.sshd.ssh(), "-MN", "-X" if forwards_x else "-x", "-S", path, "far"], env=way.environment()):
        wait_until(path.exists)
        before = logins(way.sshd)
        done = way.run(["glxinfo", "-B"], env=way.environment(f"ControlPath={path}"))
    assert "glrelay (llvmpipe" in done.stdout, done.stderr
    assert logins(way.sshd) - before == (way.name == "here" and not forwards_x)


def test_sshs_own_flags_are_taken_before_and_after_the_host(here):
    flags = [word for word in here.sshd.ssh()[1:] if not word.startswith(("Port=", "IdentityFile="))]
    flags = [word for word, following in zip(flags, [*flags[1:], "-o"]) if (word, following) != ("-o", "-o")]
    env = {name: value for name, value in here.environment().items() if name != "GLRELAY_SSH"}
    done = glrelay("ssh", *flags, f"-p{here.sshd.port}", "--sync", "exact", "far", "-Ci", here.sshd.folder / "user",
                   "--", "printenv", "GLRELAY_SYNC", env=env, input="")
    assert done.stdout == "exact\n", done.stderr


def test_input_that_is_not_read_holds_no_drawing_up(here):
    with open("/dev/zero") as endless:
        done = here.run(["glxinfo", "-B"], stdin=endless, input=None)
    assert "glrelay (llvmpipe" in done.stdout
    assert len(here.run(["head", "-c", "20000000"], input="x" * 30000000).stdout) == 20000000


RENDERER = ["wflinfo", "--platform", "surfaceless_egl", "--api", "gl"]


def on_softpipe(way):
    return {**way.environment(), "GALLIUM_DRIVER": "softpipe"}


def test_a_second_login_from_inside_the_first_renders_on_the_first_machine(here):
    with Sshd() as node:
        inner = ["env", *(f"{name}={value}" for name, value in node.variables().items()), GLRELAY, "ssh", "far", "--"]
        done = here.run([*inner, "glxinfo", "-B"], env=on_softpipe(here))
    assert "glrelay (softpipe" in done.stdout, done.stderr


def environment_in(login):
    """The program has printed it, with a zero after each variable, and then a line."""
    return dict(entry.split("=", 1) for entry in read_line(login.process.stdout).split("\0")[:-1])


def waiting_login(way, env, *flags):
    return Background([GLRELAY, "ssh", "far", *flags, "--", "sh", "-c", "env -0 | tr -d '\\n'; echo; exec cat"],
                      env=env, stdin=subprocess.PIPE, stdout=subprocess.PIPE)


def test_a_shell_from_an_earlier_login_uses_the_newest_and_else_a_server_of_its_own(display):
    def renders(command, **more):
        done = subprocess.run(command, env={**stale, **more}, capture_output=True, text=True, timeout=60)
        return re.search(r"glrelay \((\w+)", done.stdout)[1], "rendered on this machine" in done.stderr

    with Sshd(renders=True) as sshd:
        way = Way("here", sshd, display)
        with waiting_login(way, way.environment()) as first:
            stale = environment_in(first)
            assert renders(RENDERER, ENVIRONMENT="BATCH") == ("llvmpipe", True)
            with waiting_login(way, on_softpipe(way)) as second:
                assert environment_in(second)["DISPLAY"] != stale["DISPLAY"]
                assert renders(["glxinfo", "-B"]) == ("llvmpipe", False)
                assert renders(["glxinfo", "-B"], TMUX="yes") == ("softpipe", False)
                first.process.communicate("", 20)
                wait_until(lambda: not os.path.exists(stale["GLRELAY_LOGIN_SOCKET"]))
                assert renders(["glxinfo", "-B"]) == ("softpipe", False)
        wait_until(way.has_left_nothing)
        assert renders(RENDERER) == ("llvmpipe", True)
        wait_until(way.has_left_nothing)


def test_a_program_that_its_launcher_leaves_behind_can_still_draw(way):
    assert way.run([case("launcher_exits_first")]).stdout == "drew\n"


def test_render_and_doctor_take_a_server_over_ssh(there, tmp_path, monkeypatch):
    expected = rendered(FIXTURE, tmp_path / "here")
    for name, value in there.sshd.variables().items():
        monkeypatch.setenv(name, value)
    assert rendered(FIXTURE, tmp_path / "there", "--server", f"SSH://far:{there.sshd.port}") == expected
    assert glrelay("doctor", "--server", "ssh://far").returncode == 0


@pytest.mark.parametrize("trusted", ["yes", "no"])
def test_frames_never_cross_the_link(here, trusted):
    def carried(frames):
        with Link(("127.0.0.1", here.sshd.port)) as link:
            done = here.run(["glmark2", "-s", "640x480", "-b", f"texture:nframes={frames}"],
                            env=here.environment(f"ForwardX11Trusted={trusted}", port=link.port))
        assert done.returncode == 0 and "glrelay (llvmpipe" in done.stdout, done.stderr
        return link.carried

    assert carried(210) - carried(10) < 200 * 2000


def test_far_away_a_toolkit_that_binds_in_every_frame_asks_x_nothing(here, tmp_path):
    spy = tmp_path / "x_trips.so"
    subprocess.run(["cc", "-shared", "-fPIC", ROOT / "tests/bench/dragged/x_trips.c", "-o", spy], check=True)
    with Link(("127.0.0.1", here.sshd.port), round_trip=0.03) as link:
        done = here.run(["sh", "-c", f'LD_PRELOAD=$LD_PRELOAD:{spy} exec "$@"', "sh", *qt_program(tmp_path, 80)],
                        env=here.environment(port=link.port))
    assert done.returncode == 0 and 0 < done.stdout.count("from libglrelay") < 20, done.stdout


def test_a_window_on_another_display_gets_its_frames_through_the_link(here):
    command = program("scenes", "lit_lists", 120, 90)
    with Xvfb() as other:
        shown = output_of([*here.command("--codec", "lossless"), "env", f"DISPLAY={other.display}", *command],
                          here.environment(), "glrelay (llvmpipe")
    assert_same(read_ppms(shown), direct_pictures(command, here.display))


@pytest.mark.parametrize("trusted, marks, outcome",
                         [("no", True, "sent"), ("yes", False, "sent"), ("yes", True, "shown")])
def test_the_far_side_draws_only_where_its_own_x_connection_could(here, trusted, marks, outcome):
    x = ctypes.CDLL("libX11.so.6")
    x.XOpenDisplay.restype = ctypes.c_void_p
    with Xvfb() as own:
        display = ctypes.c_void_p(x.XOpenDisplay(own.display.encode()))
        window = x.XCreateSimpleWindow(display, x.XDefaultRootWindow(display), 0, 0, 40, 40, 0, None,
                                       ctypes.c_ulong(0xFF00))
        x.XMapWindow(display, window)
        x.XSync(display, 0)
        done = here.run(program("window_thief.py", window, *["mark"] * marks),
                        env={**here.environment(f"ForwardX11Trusted={trusted}"), "DISPLAY": own.display})
        seen = screen(own.display).getpixel((20, 20))
        x.XCloseDisplay(display)
    assert done.stdout == outcome + "\n", done.stderr
    assert seen == ((255, 0, 255) if outcome == "shown" else (0, 255, 0))


def read_until(terminal, wanted):
    seen = b""
    while wanted not in seen:
        assert select.select([terminal], [], [], 60)[0], seen
        seen += os.read(terminal, 65536)
    return seen


@pytest.fixture
def terminal():
    ends = pty.openpty()
    termios.tcsetwinsize(ends[0], (30, 100))
    modes = termios.tcgetattr(ends[1])
    yield ends
    assert termios.tcgetattr(ends[1]) == modes
    for end in ends:
        os.close(end)


def test_with_no_program_it_opens_a_shell_that_relays_every_program(here, terminal):
    keys, device = terminal
    with Background([GLRELAY, "ssh", "far"], env=here.environment(), stdin=device, stdout=device,
                    stderr=device) as shell:
        os.write(keys, b"tty; stty size; glxinfo -B; es2_info; echo $((6 * 7))nd; sleep 60\n")
        seen = read_until(keys, b"42nd")
        assert b"/dev/pts/" in seen and b"30 100" in seen and seen.count(b"glrelay (llvmpipe") >= 2, seen
        wait_until(lambda: any(status_of(pid).get("Name") == ["sleep"] for pid in descendants(here.sshd.pid)))
        termios.tcsetwinsize(keys, (40, 90))
        shell.process.send_signal(signal.SIGWINCH)
        os.write(keys, b"\x03")
        read_until(keys, b"^C")
        os.write(keys, b"stty size; exit 5\n")
        read_until(keys, b"40 90")
        assert shell.process.wait(20) == 5


def test_keys_hide_among_packets_of_their_size_and_the_escape_leaves_a_dead_link(here, terminal):
    keys, device = terminal
    script = shlex.split("sh -c 'echo ready; exec cat'")
    with Link(("127.0.0.1", here.sshd.port)) as link, Background(
            [*here.command(), *script], env=here.environment(port=link.port), stdin=device, stdout=device) as shell:
        read_until(keys, b"ready")
        before = link.carried
        os.write(keys, b"x")
        read_until(keys, b"x")
        # For a second at least, whatever the machine's speed.
        wait_until(lambda: link.carried - before > 10 * 2 * 60)
        link.flows.clear()
        time.sleep(0.1)
        os.write(keys, b"\r~.")
        assert shell.process.wait(20) == 255
        link.flows.set()
