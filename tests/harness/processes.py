"""A glrelay server and an X server, each on loopback and each ended when its `with` block is."""

import contextlib
import json
import os
import re
import select
import signal
import socket
import subprocess
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("GLRELAY_BUILD", ROOT / "build")).resolve()
GLRELAY = str(BUILD / "bin" / "glrelay")
# A sanitizer's run-time, which a program has to load before it can load a sanitized library.
PRELOAD = os.environ.get("GLRELAY_PRELOAD", "")
# Starts a program without the launcher's library, which is what sees its X and Wayland requests.
UNWATCHED = ["env", f"LD_PRELOAD={PRELOAD}"]
# The name of the machine's own renderer. If it is given, nothing is made to render in software.
OWN_RENDERER = os.environ.get("TEST_RENDERER")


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
    found = []
    # The process, or any of its threads, can end meanwhile.
    with contextlib.suppress(FileNotFoundError, ProcessLookupError):
        for task in Path(f"/proc/{pid}/task").iterdir():
            with contextlib.suppress(FileNotFoundError, ProcessLookupError):
                found += map(int, (task / "children").read_text().split())
    return found


def descendants(pid):
    return [each for child in children(pid) for each in [child, *descendants(child)]]


def program_of(run):
    """The keeper stands between `glrelay run` and its program."""
    [keeper] = children(run.pid)
    return next(pid for pid in children(keeper) if not status_of(pid)["Name"][0].startswith("glrelay-"))


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rsplit(") ", 1)[1][0] != "Z"
    except OSError:
        return False


def status_of(pid):
    """The fields of /proc/PID/status, each as a list of words."""
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return {name: value.split() for name, value in (line.split(":", 1) for line in lines)}


def megabytes(pid, field="VmRSS"):
    return int(status_of(pid)[field][0]) / 1024


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def glrelay(*arguments, **options):
    options = {"capture_output": True, "text": True, "timeout": 120, **options}
    return subprocess.run([GLRELAY, *map(str, arguments)], **options)


class Background:
    STOP = signal.SIGTERM

    def __init__(self, command, **options):
        self.process = subprocess.Popen([str(part) for part in command], text=True, **options)
        self.pid = self.process.pid

    def signal_group(self, number):
        """For one that was started with process_group=0."""
        os.killpg(self.pid, number)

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

    # How the renderer's name starts, inside "glrelay (...)".
    renderer = OWN_RENDERER or "llvmpipe"

    def __init__(self, address):
        self.address = address

    def run_command(self, *flags):
        return [GLRELAY, "run", "--server", self.address, *map(str, flags), "--"]


class Server(Background, Endpoint):
    STOP = signal.SIGINT  # SIGTERM would wait for clients that are away.

    def __init__(self, *flags, listen="127.0.0.1:0", env=None, start=(GLRELAY, "serve")):
        self._log = tempfile.NamedTemporaryFile("a", prefix="glrelay-log-")
        super().__init__([*start, "--listen", listen, *flags], stdout=subprocess.PIPE, stderr=self._log,
                         env=env)
        self.address = read_line(self.process.stdout).removeprefix("listening on ")
        if not self.address:
            raise RuntimeError(f"the server did not start: {self.log()}")

    def __exit__(self, *_):
        super().__exit__()
        assert not re.search("Sanitizer|runtime error", self.log()), self.log()

    @property
    def host_and_port(self):
        host, port = self.address.split(":")
        return host, int(port)

    @property
    def url(self):
        return re.search(r"the status page is at (\S+/)", self.log())[1]

    def status(self, *flags):
        return json.loads(glrelay("status", "--server", self.address, "--json", *flags, check=True).stdout)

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
    env.update({"vblank_mode": "0"}, **({"DISPLAY": display} if display else {}))
    env.update({"__GL_SYNC_TO_VBLANK": "0"} if OWN_RENDERER else {"LIBGL_ALWAYS_SOFTWARE": "1"})
    # A test's counts must not depend on what earlier ones have left in the user's cache.
    env["GLRELAY_CACHE"] = "off"
    if PRELOAD:
        # Other people's programs and drivers leak.
        env.update(LD_PRELOAD=PRELOAD, ASAN_OPTIONS=env.get("ASAN_OPTIONS", "") + ":detect_leaks=0")
    return env


def relayed_environment(display=None):
    """Mesa finds no driver here, so a program that fell back to it would fail."""
    return {**direct_environment(display), "LIBGL_DRIVERS_PATH": "/nonexistent", "GALLIUM_DRIVER": "nonexistent"}
