"""Runs the Catch2 programs, the GL one on both back ends."""

import subprocess

import pytest

from harness.processes import BUILD, direct_environment

pytestmark = pytest.mark.threads


def run_catch(name, *filters, **variables):
    done = subprocess.run([BUILD / "bin" / name, *filters],
                          env={**direct_environment(), "RC_PARAMS": "seed=7421", **variables},
                          capture_output=True, text=True, timeout=480)
    assert done.returncode == 0 and "All tests passed" in done.stdout, done.stdout[-8000:] + done.stderr[-2000:]


def test_units():
    run_catch("unit-tests")


@pytest.mark.parametrize("backend", ["egl", "osmesa"])
def test_gl_through_the_cpp_api(backend):
    run_catch("gl-tests", "~[scripts]", GLRELAY_BACKEND=backend)


def test_local_answers_against_the_driver():
    run_catch("gl-tests", "[scripts]", GLRELAY_BACKEND="egl")
