"""Checks and programs that the tests of several commands share."""

import os
import subprocess
import time

import pytest

from .pictures import program
from .processes import BUILD, Background, direct_environment, glrelay, read_line, relayed_environment


def assert_fails_with(words, *arguments, **options):
    started = time.monotonic()
    done = glrelay(*arguments, **options)
    assert done.returncode > 0 and time.monotonic() - started < 5
    assert done.stderr.startswith("glrelay: ") and done.stderr.count("\n") == 1 and words in done.stderr, done.stderr


def drawing(launcher, display, **options):
    """A program that has drawn, and goes on until it is stopped."""
    running = Background(
        [*launcher, *program("guest", "draws_until_killed")],
        env=relayed_environment(display) if "--server" in launcher else direct_environment(display),
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        **options,
    )
    assert read_line(running.process.stdout) == "drawing"
    return running


def run_catch(name, *filters, **variables):
    done = subprocess.run([BUILD / "bin" / name, *filters],
                          env={**direct_environment(), "RC_PARAMS": "seed=7421", **variables},
                          capture_output=True, text=True, errors="replace", timeout=480)
    assert done.returncode == 0 and "All tests passed" in done.stdout, done.stdout[-8000:] + done.stderr[-2000:]


def unshared(*flags):
    """The start of a command that runs in namespaces of its own. Skips the test where there can be none."""
    start = ["unshare", *flags, *([] if os.geteuid() == 0 else ["--map-root-user"])]
    if subprocess.run([*start, "true"], capture_output=True).returncode != 0:
        pytest.skip("this user cannot make namespaces")
    return start
