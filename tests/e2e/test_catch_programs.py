"""Runs the Catch2 programs, the GL one on both back ends."""

import pytest

from harness.command_line import run_catch
from harness.drivers import BACKENDS

pytestmark = pytest.mark.threads


def test_units():
    run_catch("unit-tests")


@pytest.mark.parametrize("backend", BACKENDS)
def test_gl_through_the_cpp_api(backend):
    run_catch("gl-tests", "~[scripts]", GLRELAY_BACKEND=backend)


def test_local_answers_against_the_driver():
    run_catch("gl-tests", "[scripts]", GLRELAY_BACKEND="egl")
