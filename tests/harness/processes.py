"""A glrelay server and an X server, each on loopback and each ended when its `with` block is."""

import os
import re
import select
import signal
import subprocess
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("GLRELAY_BUILD", ROOT / "build")).resolve()
GLRELAY = str(BUILD / "bin" / "glrelay")


def read_line(stream, seconds=30):
    if not select.select([stream], [], [], seconds)[0]:
        raise TimeoutError("a process did not start in time")
    return stream.readline().strip()


def wait_until(condition, seconds=20):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError("a condition did not come true in time")
        time.sleep(0.02)
    return value


def children(pid):
    return [int(child) for task in Path(f"/proc/{pid}/task").iterdir()
            for child in (task / "children").read_text().split()]


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rsplit(") ", 1)[1][0] != "Z"
    except OSError:
        return False


class Background:
    STOP = signal.SIGTERM

    def __init__(self, command, **options):
        self.process = subprocess.Popen([str(part) for part in command], text=True, **options)
        self.pid = self.process.pid

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.send_signal(self.STOP)
        try:
            self.process.wait(10)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()


class Endpoint:
    """Anything that a client can be pointed at."""

    def __init__(self, address):
        self.address = address

    def run_command(self, *flags):
        return [GLRELAY, "run", "--server", self.address, *map(str, flags), "--"]


class Server(Background, Endpoint):
    STOP = signal.SIGINT  # SIGTERM would wait for clients that are away.

    def __init__(self, *flags, listen="127.0.0.1:0", env=None):
        self._log = tempfile.NamedTemporaryFile("a", prefix="glrelay-log-")
        super().__init__([GLRELAY, "serve", "--listen", listen, *flags], stdout=subprocess.PIPE, stderr=self._log,
                         env=env)
        self.address = read_line(self.process.stdout).removeprefix("listening on ")
        if not self.address:
            raise RuntimeError(f"the server did not start: {self.log()}")

    def log(self):
        return Path(self._log.name).read_text()

    def worker_of(self, client):
        return int(re.search(rf"client {client} is .* with worker (\d+)", self.log())[1])


class Xvfb(Background):
    def __init__(self, *flags):
        super().__init__(["Xvfb", "-displayfd", "1", "-screen", "0", "1600x1200x24", "-nolisten", "tcp", "-noreset",
                          *flags], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        self.display = ":" + read_line(self.process.stdout)


def direct_environment(display=None):
    env = {name: value for name, value in os.environ.items() if not name.startswith(("GLRELAY_", "DISPLAY"))}
    env.update({"LIBGL_ALWAYS_SOFTWARE": "1", "vblank_mode": "0"}, **({"DISPLAY": display} if display else {}))
    return env


def relayed_environment(display=None):
    """Mesa finds no driver here, so a program that fell back to it would fail."""
    return {**direct_environment(display), "LIBGL_DRIVERS_PATH": "/nonexistent"}
