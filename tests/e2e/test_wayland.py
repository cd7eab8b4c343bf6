"""EGL on Wayland, under a headless Weston and with no X server."""

import contextlib
import json
import re
import subprocess

import pytest

from harness.cases import BUILT, case, passes, run_case
from harness.link import Link
from harness.pictures import glmark2_validates
from harness.processes import (GLRELAY, ROOT, UNWATCHED, Background, Endpoint, Xvfb, direct_environment, read_line,
                               relayed_environment, wait_until)
from harness.weston import Weston

# Width, height, scale and frames. An odd size is an error under the next line's scale, if a commit comes too early.
STEPS = ["301 253 1 3", "400 300 2 12", "97 251 1 1"]


@pytest.fixture(scope="module")
def weston():
    with Weston() as running:
        yield running


@pytest.fixture(scope="module")
def scene():
    protocol = "/usr/share/wayland-protocols/stable/xdg-shell/xdg-shell.xml"
    for kind, name in [("client-header", "xdg-shell.h"), ("private-code", "xdg-shell.c")]:
        subprocess.run(["wayland-scanner", kind, protocol, BUILT / name], check=True)
    return case("wayland_scene", BUILT / "xdg-shell.c", "-lwayland-client", "-lwayland-egl")


@contextlib.contextmanager
def stepping(weston, command, env):
    wait_until(lambda: weston.window() is None)
    with Background(command, env={**env, **weston.variables}, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as program:
        def step(line):
            print(line, file=program.process.stdin, flush=True)
            assert read_line(program.process.stdout).split() == line.split()[:2]
        yield step
        program.process.stdin.close()
        assert program.process.wait(20) == 0


@pytest.fixture(scope="module")
def direct(weston, scene):
    with stepping(weston, [scene], direct_environment()) as step:
        pictures = [step(line) or weston.window() for line in STEPS]
    assert [picture.size for picture in pictures] == [(301, 253), (200, 150), (97, 251)]
    return pictures


@pytest.mark.threads
@pytest.mark.parametrize("round_trip, codec", [(0, "lossless"), (0.06, "lossless"), (0.06, "jpeg")])
def test_a_translucent_window_equals_the_direct_one_after_each_resize(egl_server, weston, scene, direct, round_trip,
                                                                      codec):
    with Link(egl_server.host_and_port, round_trip) as link:
        launcher = Endpoint(link.address).run_command("--codec", codec)
        with stepping(weston, [*launcher, scene], relayed_environment()) as step:
            for line, expected in zip(STEPS, direct):
                step(line)
                # Across a far link, the last frame arrives after its swap.
                assert wait_until(lambda: weston.window() == expected) if round_trip else weston.window() == expected


@pytest.mark.threads
def test_so_does_one_whose_frames_are_in_shared_memory(weston, scene, direct, tmp_path):
    with stepping(weston, [GLRELAY, "run", "--stats", tmp_path / "stats", "--", scene], direct_environment()) as step:
        assert [step(line) or weston.window() for line in STEPS] == direct
    assert json.loads((tmp_path / "stats").read_text())["shared_frames"] >= len(STEPS)


@pytest.mark.parametrize("wrapper", [[], UNWATCHED], ids=["watched", "unwatched"])
def test_glfw_hides_and_shows_a_window_across_a_far_link(far, wrapper):
    command = [*wrapper, case("glfw_hide_show", "-lglfw")]
    # GLFW 3.4 crashes where there is no seat.
    with Xvfb() as x, Weston(x.display) as weston:
        done = run_case(far.run_command(), command, XDG_SESSION_TYPE="wayland", **weston.variables)
    assert done.returncode == 0 and "error" not in done.stderr, done.stdout + done.stderr


def test_glmark2_validates_as_it_does_directly(egl_server, weston, monkeypatch):
    for name, value in weston.variables.items():
        monkeypatch.setenv(name, value)
    expected = glmark2_validates("glmark2-es2-wayland", None)
    assert len(expected) > 20 and glmark2_validates("glmark2-es2-wayland", None, egl_server) == expected


@pytest.mark.parametrize("command", [["weston-simple-egl"], ["weston-simple-egl", "-b", "-m"],
                                     ["sh", ROOT / "tests/bench/launchers/gtk4.sh", 60]],
                         ids=["egl", "flat out", "gtk"])
def test_a_real_program_animates(egl_server, weston, command):
    wait_until(lambda: weston.window() is None)
    with Background([*egl_server.run_command(), *command], env={**relayed_environment(), **weston.variables},
                    process_group=0, stdout=subprocess.DEVNULL) as program:
        try:
            wait_until(lambda: any(client["frames"] > 30 for client in egl_server.status()["clients"]), 50)
            # Twice a turn, weston-simple-egl's triangle is seen from the side.
            first = wait_until(lambda: (seen := weston.window()) and len(seen.getcolors(1 << 24)) > 200 and seen)
            assert wait_until(lambda: weston.window() != first)
        finally:
            program.signal_group(Background.STOP)


def test_with_no_display_neither_window_systems_library_is_loaded(egl_server):
    maps = passes(egl_server.run_command(), [case("libraries")], XDG_RUNTIME_DIR="/nonexistent", WAYLAND_DISPLAY="none")
    assert "libglrelay" in maps and not re.findall(r"libX11|libxcb|libwayland", maps)
