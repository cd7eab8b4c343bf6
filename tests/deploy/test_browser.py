"""`glrelay web` in a real Chromium. A screenshot is left in build/web.png."""

import contextlib
import functools
import http.server
import math
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy
import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.actions.wheel_input import ScrollOrigin

from harness.processes import BUILD, is_running, relayed_environment, wait_until
from harness.web import Web, browser, resize, seen

# noVNC's side panel has its handle there.
EDGE = 80


def torus(path, n=60):
    def at(i, j):
        return i % n * n + j % n

    angles = [2 * math.pi * i / n for i in range(n)]
    points = [f"{(2 + math.cos(b)) * math.cos(a)} {(2 + math.cos(b)) * math.sin(a)} {math.sin(b)}"
              for a in angles for b in angles]
    faces = [f"4 {at(i, j)} {at(i + 1, j)} {at(i + 1, j + 1)} {at(i, j + 1)}" for i in range(n) for j in range(n)]
    path.write_text("\n".join(["OFF", f"{n * n} {n * n} 0", *points, *faces, ""]))
    return path


def at_rest(web, driver, size):
    """Waits until the desktop has that size and is still, and the page shows exactly that."""
    def shown():
        before = web.screen()
        time.sleep(1)
        pictures = [each[:, EDGE:] for each in (before, seen(driver), web.screen())]
        is_same = all(numpy.array_equal(each, pictures[0]) for each in pictures)
        return before.shape[1::-1] == size and is_same and [before]

    return wait_until(shown, 60)[0]


def share_that_differs(first, second):
    return (first != second).any(axis=2).mean()


def visit(driver, url, size):
    resize(driver, *size)
    driver.get(url)
    # noVNC's cover takes the clicks until it has faded.
    wait_until(lambda: driver.execute_script("return document.elementFromPoint(400, 300)?.tagName") == "CANVAS")
    return driver.find_element("css selector", "#noVNC_container canvas")


@contextlib.contextmanager
def desktop(server, home, *command):
    with Web(command, "--server", server.address,
             env={**relayed_environment(), "HOME": str(home), "LANG": "C.UTF-8"}) as web:
        yield web


def test_meshlab_is_turned_zoomed_resized_left_and_found_again(egl_server, tmp_path):
    with desktop(egl_server, tmp_path, "meshlab", torus(tmp_path / "torus.off")) as web:
        with browser() as driver:
            canvas = visit(driver, web.url, (1200, 760))
            wait_until(lambda: "All files opened" in web.log(), 60)
            # Until the page has had the pointer, its picture has the desktop's in it.
            ActionChains(driver).move_to_element(canvas).perform()
            first = at_rest(web, driver, (1200, 760))
            drag = ActionChains(driver, duration=30).move_to_element_with_offset(canvas, -150, 0).click_and_hold()
            for _ in range(10):
                drag.move_by_offset(8, -14)
            drag.release().perform()
            wait_until(lambda: share_that_differs(web.screen(), first) > 0.05)
            turned = at_rest(web, driver, (1200, 760))
            driver.save_screenshot(str(BUILD / "web.png"))
            ActionChains(driver).scroll_from_origin(ScrollOrigin.from_element(canvas, -150, 0), 0, 300).perform()
            wait_until(lambda: share_that_differs(web.screen(), turned) > 0.03)
            resize(driver, 1400, 900)
            left = at_rest(web, driver, (1400, 900))
            assert "meshlab" in [each["program"] for each in egl_server.status()["clients"]]
            # MeshLab's own background reaches the new bottom.
            assert left[800, 100].tolist() != [0, 0, 0]
        assert is_running(web.part("meshlab"))
        with browser() as driver:
            ActionChains(driver).move_to_element(visit(driver, web.url, (1400, 900))).perform()
            assert share_that_differs(at_rest(web, driver, (1400, 900)), left) < 0.02


def test_keys_and_both_clipboards_reach_a_program_which_ends_all_with_its_status(egl_server, tmp_path):
    typed = tmp_path / "typed"
    xterm = ["xterm", "-xrm", "*selectToClipboard: true", "-e", "sh", "-c", f"head -n 2 > {typed}"]
    with desktop(egl_server, tmp_path, "sh", "-c", '"$@"; exit 5', "sh", *xterm) as web, browser() as driver:
        wait_until(typed.exists)
        canvas = visit(driver, web.url, (800, 600))
        driver.execute_cdp_cmd("Browser.grantPermissions",
                               {"origin": web.origin, "permissions": ["clipboardReadWrite", "clipboardSanitizedWrite"]})
        ActionChains(driver).click(canvas).send_keys("Hello, <wörld> 42", Keys.ENTER).perform()
        web.on_desktop("xclip", "-selection", "clipboard", input="from the desktop: ß", stdout=subprocess.DEVNULL)
        wait_until(lambda: driver.execute_script("return navigator.clipboard.readText()") == "from the desktop: ß")
        driver.execute_script("return navigator.clipboard.writeText(arguments[0])", "from the browser: é€\n")
        ActionChains(driver).key_down(Keys.SHIFT).send_keys(Keys.INSERT).key_up(Keys.SHIFT).perform()
        assert web.process.wait(30) == 5
    assert typed.read_text() == "Hello, <wörld> 42\nfrom the browser: é€\n"


CONNECT = """const socket = new WebSocket(arguments[0]);
socket.onmessage = () => arguments[1]('greeted');
socket.onclose = () => arguments[1]('refused');"""


@pytest.fixture(scope="module")
def gears(egl_server, tmp_path_factory):
    with desktop(egl_server, tmp_path_factory.mktemp("home"), "glxgears") as web:
        yield web


def test_a_browser_gets_nothing_without_the_secret_or_from_another_origin(gears, tmp_path):
    address = gears.url.replace("http", "ws") + "websockify"
    (tmp_path / "index.html").write_text(f'<iframe src="{gears.url}"></iframe>')
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    with browser() as driver, http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as other:
        threading.Thread(target=other.serve_forever, daemon=True).start()
        driver.get(gears.origin + "/vnc.html")
        assert driver.find_element("tag name", "body").text == "Open the whole URL that glrelay web has printed."
        assert driver.execute_async_script(CONNECT, address.replace(gears.secret, "0" * 32)) == "refused"
        assert driver.execute_async_script(CONNECT, address) == "greeted"
        driver.get(f"http://127.0.0.1:{other.server_port}/")
        assert driver.execute_async_script(CONNECT, address) == "refused"
        driver.switch_to.frame(0)
        assert "noVNC" not in driver.page_source
        other.shutdown()


def test_another_user_reaches_neither_the_secret_nor_the_desktop_nor_the_x_server(gears):
    variables = gears.x_variables
    folder = Path(variables["XAUTHORITY"]).parent
    connect = [sys.executable, "-c", f"import socket; socket.socket(socket.AF_UNIX).connect('{folder}/vnc')"]
    attempts = [["xwininfo", "-root"], connect, ["cat", variables["XAUTHORITY"]],
                ["cat", f"/proc/{gears.part('python3')}/maps"]]
    for attempt in attempts:
        run = functools.partial(subprocess.run, attempt, env=variables, capture_output=True, cwd="/")
        assert run().returncode == 0 and run(user="nobody", group="nogroup", extra_groups=[]).returncode != 0
