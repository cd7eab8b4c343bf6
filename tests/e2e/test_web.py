"""`glrelay web`, short of a browser, which tests/deploy has."""

import asyncio
import contextlib
import http.client
import os
import re
import shutil
import signal
import socket
import ssl
import subprocess
import sys
from pathlib import Path

import pytest

from harness.cases import run_case
from harness.command_line import assert_fails_with
from harness.pictures import program
from harness.processes import (GLRELAY, Xvfb, descendants, direct_environment, glrelay, is_running, read_line,
                               relayed_environment, wait_until)
from harness.qt import qt_program
from harness.web import Web

# Debian's `./dev test` installs these.
needs_desktop = pytest.mark.skipif(not Path("/etc/debian_version").exists() and not shutil.which("Xvnc"),
                                   reason="needs TigerVNC, Openbox, noVNC and aiohttp")


def status_for(web, path, **headers):
    connection = http.client.HTTPConnection("127.0.0.1", web.port, timeout=20)
    connection.request("GET", path, headers=headers)
    return connection.getresponse().status


def greeting(url, **options):
    """The first bytes from the desktop, or the status of the refusal."""
    import aiohttp

    async def ask():
        try:
            async with aiohttp.ClientSession() as session, session.ws_connect(url + "websockify", **options) as ws:
                return await ws.receive_bytes(timeout=20)
        except aiohttp.WSServerHandshakeError as error:
            return error.status

    return asyncio.run(ask())


@pytest.fixture(scope="module")
def gears(egl_server):
    with Web(["glxgears", "-info"], "--server", egl_server.address, "--failover-time", 5,
             env={**relayed_environment(), "WAYLAND_DISPLAY": "elsewhere"}) as web:
        yield web


@needs_desktop
def test_the_program_is_relayed_fills_the_desktop_and_has_one_url_with_its_ssh_line(gears, egl_server):
    wait_until(lambda: (gears.screen()[:, 640:] != 0).any(axis=2).mean() > 0.1)
    assert any(each["program"] == "glxgears" and each["frames"] > 0 for each in egl_server.status()["clients"])
    assert re.fullmatch(rf"glrelay: open http://127\.0\.0\.1:{gears.port}/[0-9a-f]{{32}}/\n"
                        rf"glrelay: .* ssh -N -L {gears.port}:127\.0\.0\.1:{gears.port} \S+\n", gears.log())
    assert "WAYLAND_DISPLAY" not in Path(f"/proc/{gears.part('glxgears')}/environ").read_text()


@needs_desktop
def test_only_the_secret_and_the_pages_own_origin_get_anything(gears):
    assert greeting(gears.url, origin=gears.origin) == b"RFB 003.008\n"
    assert [status_for(gears, f"/{gears.secret}/{name}") for name in ("", "vnc.html", "core/rfb.js")] == [302, 200, 200]
    for start in ("", "/", "/" + gears.secret[:-1], f"/{gears.secret}0", "/%ff", f"/x/../{gears.secret}"):
        assert {status_for(gears, f"{start}/{name}") for name in ("", "vnc.html", "core/rfb.js")} == {403}
    assert greeting(gears.origin + "/", origin=gears.origin) == 403
    for origin in ("null", "http://127.0.0.1:1", "http://example.invalid", gears.origin + ".example.invalid"):
        assert greeting(gears.url, origin=origin) == 403
    for name in ("../../../etc/passwd", "..%2f..%2f..%2fetc/passwd", "/etc/passwd", "app/"):
        assert status_for(gears, f"/{gears.secret}/{name}") == 404


@needs_desktop
def test_nothing_else_listens_and_no_command_line_has_the_secret(gears):
    family = [gears.pid, *descendants(gears.pid)]
    sockets = subprocess.check_output(["ss", "-Hltunp"], text=True).splitlines()
    own = [line.split()[4] for line in sockets if any(f"pid={pid}," in line for pid in family)]
    assert own == [f"127.0.0.1:{gears.port}"]
    for pid in family:
        # Helpers such as xkbcomp come and go.
        with contextlib.suppress(FileNotFoundError, ProcessLookupError):
            assert gears.secret not in Path(f"/proc/{pid}/cmdline").read_text()
    env = {**direct_environment(gears.x_variables["DISPLAY"]), "XAUTHORITY": os.devnull}
    without_cookie = subprocess.run(["glxinfo"], env=env, capture_output=True, text=True)
    assert without_cookie.returncode != 0 and "Authorization required" in without_cookie.stderr


@needs_desktop
@pytest.mark.parametrize("ending, status", [("exit 7", 7), ("kill -ABRT $$", -signal.SIGABRT), ("Ctrl-C", 9),
                                            ("killed", -signal.SIGKILL)])
def test_all_ends_with_the_program_and_its_status(ending, status, tmp_path):
    script = f"trap 'glxinfo >/dev/null && exit 9' INT; echo ready; read line; {ending}"
    with Web(["sh", "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE, process_group=0,
             env={**direct_environment(), "TMPDIR": str(tmp_path)}) as web:
        assert read_line(web.process.stdout) == "ready"
        family = descendants(web.pid)
        if ending == "Ctrl-C":
            web.signal_group(signal.SIGINT)
        elif ending == "killed":
            web.process.kill()
        else:
            web.process.stdin.close()
        assert web.process.wait(30) == status
        wait_until(lambda: not any(map(is_running, family)))
    assert ending == "killed" or not list(tmp_path.iterdir())


@needs_desktop
def test_another_address_needs_tls(secrets):
    assert_fails_with("give --page-cert and --page-key", "web", "--listen", "0.0.0.0", "--", "true")
    certificate = ["--page-cert", secrets.folder / "server.pem", "--page-key"]
    assert_fails_with("do not work together", "web", *certificate, secrets.folder / "client.key", "--", "true")
    with Web(["sleep", "60"], "--listen", "127.0.0.1", *certificate, secrets.folder / "server.key") as web:
        trust = ssl.create_default_context(cafile=secrets.folder / "authority.pem")
        assert web.url.startswith("https://") and greeting(web.url, origin=web.origin, ssl=trust).startswith(b"RFB")
        with pytest.raises((ConnectionError, http.client.HTTPException)):
            status_for(web, f"/{web.secret}/")


@needs_desktop
def test_what_goes_wrong_gets_one_line_and_no_url():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert_fails_with("Address already in use", "web", "--listen", f"127.0.0.1:{taken.getsockname()[1]}", "true")
    assert_fails_with("cannot run no-such-program", "web", "--", "no-such-program")
    assert_fails_with("cannot reach", "web", "--server", "127.0.0.1:1", "--", "true")
    assert_fails_with("apt install novnc\n", "web", "true", env={**os.environ, "GLRELAY_NOVNC": "/nonexistent"})
    assert_fails_with("apt install tigervnc-standalone-server openbox\n", "web", "/bin/true",
                      env={"PATH": "/nonexistent"})


def test_qt_takes_glx_from_an_x_server_that_has_no_driver_for_it(egl_server, tmp_path):
    command = ["env", "QT_LOGGING_RULES=qt.qpa.gl=true", *qt_program(tmp_path, 5)]
    with Xvfb("-extension", "GLX") as x:
        done = run_case(egl_server.run_command(), command, x.display)
    assert done.returncode == 0 and "glrelay (" in done.stderr, done.stderr
    assert "Xcb GLX gl-integration successfully initialized" in done.stderr


THROUGH_DLSYM = [sys.executable, "-c", "import ctypes; exit(not ctypes.CDLL('libX11.so.6').XOpenDisplay(None))"]


@pytest.mark.parametrize("start, command", [(["run"], ["glxgears"]), (["record", "a.glr"], ["glmark2"]),
                                            (["run"], ["sh", "-c", "gtk4-demo; true"]), (["run"], THROUGH_DLSYM)],
                         ids=["xlib", "record", "gtk", "dlsym"])
def test_a_program_that_finds_no_display_is_told_of_web_and_xvfb_run(start, command, tmp_path):
    done = glrelay(*start, "--", *command, env=direct_environment(), cwd=tmp_path)
    assert len([line for line in done.stderr.splitlines() if "glrelay web" in line and "xvfb-run" in line]) == 1


@pytest.mark.parametrize("command", [["false"], program("headless.py", "surfaceless"), ["xvfb-run", "-a", "glxinfo"]],
                         ids=["no GL", "headless", "xvfb-run"])
def test_a_program_that_needs_no_display_is_not(command):
    done = subprocess.run([GLRELAY, "run", "--", *command], env=direct_environment(), capture_output=True, timeout=60)
    assert done.returncode == (command == ["false"]) and b"glrelay web" not in done.stderr
