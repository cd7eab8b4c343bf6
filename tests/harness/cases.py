"""Builds and runs the small C programs in tests/e2e/cases, each of which knows whether it has passed."""

import atexit
import functools
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

import pytest

from .pictures import read_ppms
from .processes import BUILD, ROOT, direct_environment, relayed_environment

CASES = ROOT / "tests" / "e2e" / "cases"
# Several processes run tests side by side.
BUILT = Path(tempfile.mkdtemp(prefix="cases-", dir=BUILD))
atexit.register(shutil.rmtree, BUILT)


@functools.cache
def case(name, *flags):
    """Returns the program's path."""
    subprocess.run(["cc", CASES / f"{name}.c", "-o", BUILT / name, f"-I{BUILT}", *flags, "-Wl,--as-needed",
                    "-lOpenGL", "-lGLX", "-lEGL", "-lX11"], check=True)
    return str(BUILT / name)


def random_frames(seed, frames, *variables):
    """Returns the command, and the pictures that it gives directly. Some seeds crash Mesa itself."""
    command = ["env", *variables, case("random_frames"), str(seed), str(frames)]
    done = subprocess.run(command, env=direct_environment(), capture_output=True, timeout=300)
    if done.returncode == -signal.SIGSEGV:
        pytest.skip("Mesa crashes on this seed")
    assert done.returncode == 0 and b"renderer: llvmpipe" in done.stderr, done.stderr
    return command, read_ppms(done.stdout)


def run_case(launcher, command, display=None, **variables):
    """With no launcher, Mesa renders."""
    env = relayed_environment(display) if "--server" in launcher else direct_environment(display)
    return subprocess.run([*launcher, *map(str, command)], env={**env, **variables}, capture_output=True, text=True,
                          timeout=600, stdin=subprocess.DEVNULL)


def passes(launcher, command, display=None, **variables):
    """Returns the output."""
    done = run_case(launcher, command, display, **variables)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout
