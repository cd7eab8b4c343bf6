"""Both directions over ssh, against a real sshd that allows no forwarding but X's."""

import ctypes
import json
import os
import pty
import re
import select
import signal
import stat
import subprocess

import pytest

from harness.cases import case
from harness.command_line import assert_fails_with
from harness.link import Link
from harness.pictures import FIXTURE, assert_same, direct_pictures, output_of, program, read_ppms, rendered, screen
from harness.processes import (GLRELAY, Background, Xvfb, descendants, direct_environment, free_port, glrelay,
                               is_running, read_line, relayed_environment, status_of, wait_until)
from harness.qt import qt_program
from harness.sshd import Sshd

AWKWARD = ["two  words", "", "it's", '"$HOME"', "`id`;*", "back\\slash\n", "--", "-v", "\u00e9\udcff"]


class Way:
    """`here` renders on this side, for a program over there, and `there` is the other way round."""

    def __init__(self, name, sshd, display):
        self.name, self.sshd, self.display = name, sshd, display

    def command(self, *flags):
        start = ["ssh", "far"] if self.name == "here" else ["run", "--server", "ssh://far"]
        return [GLRELAY, *start, *map(str, flags), "--"]

    def environment(self, *options, port=None):
        own = direct_environment if self.name == "here" else relayed_environment
        return {**own(self.display), **self.sshd.variables(*options, port=port)}

    def run(self, command, *flags, **options):
        return subprocess.run([*self.command(*flags), *command], **{
            "env": self.environment(), "capture_output": True, "text": True, "timeout": 120, "input": "", **options})

    def drawing(self, **options):
        running = Background([*self.command(), *program("guest", "draws_until_killed")], stdin=subprocess.DEVNULL,
                             stdout=subprocess.PIPE, stderr=subprocess.PIPE, **{"env": self.environment(), **options})
        assert read_line(running.process.stdout) == "drawing"
        return running

    def has_left_nothing(self):
        return not [*descendants(self.sshd.pid), *self.sshd.far_folder.iterdir(), *self.sshd.near_folder.iterdir()]


@pytest.fixture(scope="module")
def here(display):
    with Sshd() as sshd:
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


def test_when_the_connection_is_cut_both_sides_end_and_clean_up(way):
    with Link(("127.0.0.1", way.sshd.port)) as link, way.drawing(env=way.environment(port=link.port)) as running:
        far = descendants(way.sshd.pid)
        link.cut()
        assert running.process.wait(20) != 0 and "the ssh connection to far has ended" in running.process.stderr.read()
    wait_until(lambda: not any(map(is_running, far)))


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


def test_with_no_program_it_opens_a_shell_that_relays_every_program(here):
    terminal, its_terminal = pty.openpty()
    with Background([GLRELAY, "ssh", "far"], env=here.environment(), stdin=its_terminal, stdout=its_terminal,
                    stderr=its_terminal) as shell:
        os.close(its_terminal)
        os.write(terminal, b"tty; glxinfo -B; es2_info; exit 5\n")
        seen = b""
        while shell.process.poll() is None or select.select([terminal], [], [], 0)[0]:
            assert select.select([terminal], [], [], 60)[0], seen
            try:
                seen += os.read(terminal, 65536)
            except OSError:
                break
        assert shell.process.wait(20) == 5 and b"/dev/pts/" in seen and seen.count(b"glrelay (llvmpipe") >= 2, seen
    os.close(terminal)
