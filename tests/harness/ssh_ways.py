"""The two directions over ssh, and what they have to live through."""

import contextlib
import hashlib
import os
import shutil
import signal
import subprocess
import time
from pathlib import Path

from .link import Link
from .pictures import assert_same, direct_pictures, program, read_ppms
from .processes import (BUILD, GLRELAY, ROOT, Background, descendants, direct_environment, read_line,
                        relayed_environment, status_of)

OUTAGES = ["silence", "stopped here", "stopped there"]


class Way:
    """`here` renders on this side, for a program over there, and `there` is the other way round."""

    def __init__(self, name, sshd, display):
        self.name, self.sshd, self.display = name, sshd, display

    def command(self, *flags):
        start = ["ssh", "--nodes", "off", "far"] if self.name == "here" else ["run", "--server", "ssh://far"]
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

    def live_through(self, outages, seconds):
        """Each comes while a program draws, whose every frame has to be exact. Returns the standard error."""
        command = program("frames", 1, 120 * (len(outages) + 1), "print")
        with (Link(("127.0.0.1", self.sshd.port)) as link,
              Background([*self.command("--codec", "lossless"), *command], env=self.environment(port=link.port),
                         stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as running):
            output = b""
            for outage in outages:
                output += running.process.stdout.buffer.read(30 * 96 * 64 * 3)
                with outage_of(outage, link, [running.pid, *descendants(running.pid)], descendants(self.sshd.pid)):
                    time.sleep(seconds)
            output += running.process.stdout.buffer.read()
            errors = running.process.stderr.read()
            assert running.process.wait(20) == 0, errors
        assert_same(read_ppms(output), direct_pictures(command, self.display))
        return errors


def send(pids, number):
    for pid in pids:
        with contextlib.suppress(ProcessLookupError):
            os.kill(pid, number)


@contextlib.contextmanager
def outage_of(kind, link, here, there):
    stopped = {"stopped here": here, "stopped there": there}.get(kind, [])
    send(stopped, signal.SIGSTOP)
    if kind == "silence":
        link.flows.clear()
    if kind == "killed ssh":
        send([pid for pid in here if status_of(pid)["Name"] == ["ssh"]], signal.SIGKILL)
    if kind == "cut":
        link.cut()
    try:
        yield
    finally:
        link.flows.set()
        send(stopped, signal.SIGCONT)


def make_portable_files(folder, machine=os.uname().machine):
    """Of this build, and so good only for this machine."""
    shutil.copytree(BUILD / "lib" / "glrelay", folder / "lib" / "glrelay")
    for name in ("bin", "share/glrelay"):
        (folder / name).mkdir(parents=True)
    shutil.copy(GLRELAY, folder / "bin")
    shutil.copy(ROOT / "cli" / "ssh" / "receive.sh", folder / "share" / "glrelay")
    (folder / "share" / "glrelay" / "machine").write_text(machine)
    Path(folder, "SHA256SUMS").write_text("".join(
        f"{hashlib.sha256(path.read_bytes()).hexdigest()}  {path.relative_to(folder)}\n"
        for path in sorted(folder.rglob("*")) if path.is_file()))
    return folder
