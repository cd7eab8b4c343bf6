"""`glrelay web`, and a real Chromium that can reach only loopback."""

import contextlib
import io
import os
import re
import shutil
import subprocess
import tempfile
import urllib.parse
from pathlib import Path

import numpy
from PIL import Image, ImageGrab

from .processes import GLRELAY, Background, descendants, direct_environment, status_of, wait_until

ONLY_LOOPBACK = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic",
                 "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
CHROMIUM_FLAGS = ["--headless", "--disable-gpu", "--no-first-run", *ONLY_LOOPBACK,
                  *(["--no-sandbox"] if os.geteuid() == 0 else [])]


class Web(Background):
    def __init__(self, program, *flags, start=(GLRELAY,), **options):
        self._log = tempfile.NamedTemporaryFile("a", prefix="glrelay-log-")
        super().__init__([*start, "web", *flags, "--", *program], stderr=self._log,
                         **{"env": direct_environment(), "stdout": subprocess.DEVNULL, **options})
        wait_until(lambda: "/\n" in self.log() or self.process.poll() is not None, 60)
        assert (found := re.search(r"open (\S+)\n", self.log())), self.log()
        self.url = found[1]
        parts = urllib.parse.urlsplit(self.url)
        self.port, self.secret, self.origin = parts.port, parts.path.strip("/"), f"{parts.scheme}://{parts.netloc}"

    def log(self):
        return Path(self._log.name).read_text()

    def part(self, name):
        return next(pid for pid in descendants(self.pid) if status_of(pid).get("Name") == [name])

    @property
    def x_variables(self):
        words = Path(f"/proc/{self.part('openbox')}/environ").read_text().split("\0")
        return dict(word.split("=", 1) for word in words if word.startswith(("DISPLAY=", "XAUTHORITY=")))

    def on_desktop(self, *command, **options):
        return subprocess.run(command, env={**os.environ, **self.x_variables}, text=True,
                              **{"timeout": 30, "stdout": subprocess.PIPE, **options}).stdout

    def screen(self):
        variables = self.x_variables
        with contextlib.ExitStack() as stack:
            stack.callback(os.environ.pop, "XAUTHORITY")
            os.environ["XAUTHORITY"] = variables["XAUTHORITY"]
            return numpy.array(ImageGrab.grab(xdisplay=variables["DISPLAY"]).convert("RGB"))


@contextlib.contextmanager
def browser(*flags):
    from selenium import webdriver
    from selenium.webdriver.chrome.service import Service
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in [*CHROMIUM_FLAGS, *flags]:
        options.add_argument(flag)
    with webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options) as driver:
        yield driver


def resize(driver, width, height):
    driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                           {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False})


def seen(driver):
    """What the user sees, with noVNC's side panel over its left edge."""
    return numpy.array(Image.open(io.BytesIO(driver.get_screenshot_as_png())).convert("RGB"))
