"""The status page in a real browser. The screenshot is left in build/status-page.png."""

import contextlib
import shutil
import subprocess

import numpy
from PIL import Image

from harness.access import TOKEN
from harness.processes import BUILD, Background, Server, relayed_environment, wait_until
from harness.web import CHROMIUM_FLAGS
from harness.wire import call, session_on

HOSTILE = "<script>document.title='taken'</script><img src=x>"


def chromium(url, profile, *flags):
    command = [shutil.which("chromium"), *CHROMIUM_FLAGS, f"--user-data-dir={profile}", *flags, url]
    return subprocess.run(command, capture_output=True, text=True, timeout=60).stdout


def test_the_page_shows_each_client_live_and_its_name_as_text(display, secrets, tmp_path):
    token = ["--token-file", secrets.folder / "token"]
    shot = BUILD / "status-page.png"
    with Server(
        "--admin-token-file", secrets.folder / "token", "--http", "127.0.0.1:0"
    ) as server, contextlib.ExitStack() as stack:
        for command in (["glxgears"], ["glmark2", "--size", "640x400", "-b", "jellyfish:duration=100"]):
            stack.enter_context(
                Background(
                    [*server.run_command(), *command], env=relayed_environment(display), stdout=subprocess.DEVNULL
                )
            )
        wait_until(lambda: [each["frames_per_second"] > 0 for each in server.status(*token)["clients"]] == [True] * 2)
        painter = stack.enter_context(session_on(server, 100))
        named = stack.enter_context(session_on(server, 0))
        named.send(hello={"version": 1, "program": HOSTILE})
        next(named.incoming)
        url = server.url.replace("://", f"://operator:{TOKEN}@")

        def shows(color):
            painter.draw(call("ClearColor", "4f", *(part / 255 for part in color), 1) + call("Clear", "I", 0x4000))
            chromium(url, tmp_path, "--window-size=1100,680", f"--screenshot={shot}")
            return (numpy.array(Image.open(shot).convert("RGB")) == color).all(axis=2).sum() == 100 * 100

        assert shows((255, 0, 255)) and shows((40, 120, 200))
        page = chromium(url, tmp_path, "--dump-dom")
        assert "glxgears" not in chromium(server.url, tmp_path / "stranger", "--dump-dom", "--timeout=5000")
    assert "<title>glrelay</title>" in page and "<script" not in page and "&lt;script&gt;" in page
    assert page.count("<img alt") == page.count("<img") == 3 and "<b>glxgears</b>" in page and "<b>glmark2</b>" in page
