"""Runs a program while its servers are taken away."""

import contextlib
import random
import signal
import subprocess

from .link import Link
from .pictures import read_ppms
from .processes import Background, Endpoint, Server, relayed_environment


class Pool(Endpoint):
    """One address, behind which a new server starts whenever it is asked for."""

    def __init__(self, *flags):
        self._flags, self._stack = flags, contextlib.ExitStack()
        self.servers = [self._stack.enter_context(Server(*flags))]
        self.link = self._stack.enter_context(Link(self.servers[0].host_and_port))
        super().__init__(self.link.address)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._stack.close()

    def replace(self, number, new=None):
        """Ends the newest server by this signal. After SIGTERM, it is its client that has to leave."""
        self.servers.append(self._stack.enter_context(new or Server(*self._flags)))
        self.link.retarget(self.servers[-1].host_and_port)
        self.servers[-2].process.send_signal(number)


def seeded_moments(seed, frames, count):
    """{frame: signal}, with some frames between any two."""
    choices = random.Random(seed)
    gap = frames // (count + 1)
    return {gap * index + choices.randrange(gap // 3): choices.choice([signal.SIGKILL, signal.SIGTERM])
            for index in range(1, count + 1)}


def pictures_while(command, display, actions):
    """The program prints PPM images of one size. `actions` says what to do after which of them."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with Background(command, env=relayed_environment(display), **pipes) as run:
        printed, pictures = run.process.stdout.buffer, []
        while header := printed.readline():
            _, width, height, _ = header.split()
            pictures += read_ppms(header + printed.read(3 * int(width) * int(height)))
            actions.get(len(pictures), lambda: None)()
        errors = run.process.stderr.read().splitlines()
        assert any(line.startswith("renderer: glrelay") for line in errors), errors
        # The advice about round trips depends on how busy the machine is.
        said = [line for line in errors if line.startswith("glrelay: ") and "time on round trips" not in line]
        return pictures, run.process.wait(60), said
