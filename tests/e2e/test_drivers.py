"""Other drivers than llvmpipe, in the sandbox. `./dev test` takes the strict one, and `./dev drivers` all."""

import re
import subprocess
from pathlib import Path

import numpy
import pytest

from harness.command_line import run_catch
from harness.drivers import DRIVERS, Driver
from harness.pictures import (FIXTURE, SCENES, assert_same, direct_output, direct_pictures, glmark2_validates, program,
                              relayed_output, relayed_pictures, rendered)
from harness.processes import glrelay, relayed_environment
from harness.wire import session_on

pytestmark = pytest.mark.threads


@pytest.fixture
def server(other_server):
    yield other_server
    status = other_server.status()
    assert (status["wrong_claims"], status["denials"]) == (0, [])


def skip_unless_offered(server, config):
    if config == "multisample" and server.renderer == "softpipe":
        pytest.skip("softpipe has no multisampling")


def zink_reference(command, display, relayed):
    """Directly, zink's windows are slow to look at, and its pixmaps stay black. Most of its pictures are llvmpipe's."""
    pictures = direct_pictures(command, display)
    if all(map(numpy.array_equal, pictures, relayed)):
        return pictures
    variables = {"MESA_LOADER_DRIVER_OVERRIDE": "zink", "SHOWS_LATE": "1"}
    own = direct_pictures(command, display, Driver("zink", {**DRIVERS["zink"].variables, **variables}))
    return [picture if picture.any() else other for picture, other in zip(own, pictures, strict=True)]


def assert_as_direct(server, display, command):
    relayed = relayed_pictures(server, command, display)
    if server.renderer == "zink" and display:
        assert_same(relayed, zink_reference(command, display, relayed))
    else:
        assert_same(relayed, direct_pictures(command, display, server.driver))


@pytest.mark.parametrize("scene", [*SCENES, "multisample", "srgb"])
def test_a_scene_equals_direct_rendering(server, display, scene):
    skip_unless_offered(server, scene)
    assert_as_direct(server, display, program("scenes", scene, 333, 211))


# The other scenes need more of GLX than their oracle has on Mesa 25, or switch buffers, which resolves the samples.
@pytest.mark.parametrize("config, scene", [
    *(("srgb", scene) for scene in SCENES),
    *(("multisample", scene) for scene in ("lit_lists", "pixel_store", "framebuffer_and_mapping", "resize", "expose")),
])
def test_so_it_does_in_a_window_that_may_be_a_framebuffer_object(server, display, config, scene):
    skip_unless_offered(server, config)
    assert_as_direct(server, display, program("scenes", scene, 101, 77, config))


@pytest.mark.parametrize("samples, srgb", [(0, 0), (0, 1), (4, 0), (4, 1)])
def test_a_window_answers_as_a_window(server, display, samples, srgb):
    skip_unless_offered(server, "multisample" if samples else "")
    command = program("window_buffers", samples, srgb)
    # Softpipe's own windows read their front buffer as black.
    oracle = DRIVERS["llvmpipe"] if server.renderer == "softpipe" else server.driver
    assert relayed_output(server, command, display).decode() == direct_output(command, display, oracle).decode()


def test_frames_that_build_on_each_other_are_exact(server, display):
    assert_as_direct(server, display, program("frames", 1, 100, "print"))


def test_a_headless_script_is_exact(server):
    assert_as_direct(server, None, program("headless.py", "surfaceless"))


def test_the_index_extensions_follow_their_rules(other_server):
    run_catch("gl-tests", "~[scripts]", GLRELAY_SERVER=other_server.address, **other_server.driver.variables)


@pytest.mark.parametrize("name", ["glmark2", "glmark2-es2"])
def test_glmark2_validates_every_scene_that_it_does_directly(server, display, name):
    direct = glmark2_validates(name, display, driver=server.driver)
    assert glmark2_validates(name, display, server) == direct and len(direct) > 20


def test_a_core_context_has_its_extensions_and_none_of_the_fixed_functions(server, display):
    command = [*server.run_command(), "wflinfo", "--platform=glx", "--api=gl", "--profile=core", "--version=3.3", "-v"]
    names = re.findall(r"GL_\w+", subprocess.check_output(command, env=relayed_environment(display), text=True))
    assert len(names) > 100 and "GL_ATI_element_array" not in names


def test_doctor_finds_nothing_wrong(server):
    done = glrelay("doctor", "--server", server.address)
    assert done.returncode == 0 and done.stdout.count(": right") >= 7, done.stdout


def test_a_recording_from_llvmpipe_replays_with_this_drivers_locations(server, tmp_path):
    if not server.driver.is_strict:
        pytest.skip("only the strict driver has llvmpipe's pixels and other locations")
    recording = FIXTURE.with_name("version-2.glr")
    assert rendered(recording, tmp_path / "strict", "--server", server.address) == rendered(recording, tmp_path / "own")


def test_mesas_own_thread_runs_only_if_it_is_asked_for(server):
    with session_on(server):
        worker = Path(f"/proc/{server.worker_of(server.status()['clients'][-1]['id'])}")
        threads = [(task / "comm").read_text().strip() for task in (worker / "task").iterdir()]
    assert any(name.endswith("gl0") for name in threads) == ("mesa_glthread" in server.driver.variables)
