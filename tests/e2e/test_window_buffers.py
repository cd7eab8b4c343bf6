"""What a back end's one colour buffer cannot do by itself, and what lives outside the server: pixmaps and mappings."""

import pytest

from harness.cases import case, passes, run_case
from harness.drivers import STRICT
from harness.processes import Server


@pytest.fixture(scope="module")
def strict():
    with STRICT.server() as running:
        yield running


@pytest.mark.parametrize("seed", range(1, 13))
def test_drawing_to_either_buffer_or_both_equals_direct_rendering(server, display, seed):
    command = [case("both_buffers"), seed]
    assert passes(server.run_command(), command, display, GLRELAY_CHECK="1") == passes([], command, display)


@pytest.mark.parametrize("seed", range(1, 5))
def test_so_it_does_on_a_driver_whose_surfaces_have_one_buffer(strict, display, seed):
    command = [case("both_buffers"), seed]
    assert passes(strict.run_command(), command, display) == passes([], command, display)


# Mesa's own software windows fail some of these, which go by the specifications.
@pytest.mark.parametrize("command", ["accumulation_in_lists", "x_drawing_in_pixmap glx", "x_drawing_in_pixmap egl",
                                     "mipmaps_of_surfaces", "mapping_of_deleted_buffer", "stale_binding"])
def test_a_case_passes(server, display, command):
    name, *arguments = command.split()
    passes(server.run_command(), [case(name), *arguments], display)


@pytest.mark.parametrize("samples, srgb", [(0, 0), (0, 1), (4, 0), (4, 1)])
def test_a_window_keeps_its_depth_and_stencil_in_another_share_group(strict, egl_server, display, samples, srgb):
    # The strict driver makes glrelay supply every window that is multisampled or sRGB.
    for server in (strict, egl_server) if samples or srgb else (egl_server,):
        passes(server.run_command(), [case("window_changes_groups"), samples, srgb], display)


def test_a_call_that_cannot_be_relayed_gets_an_error_and_one_line(egl_server, display):
    done = run_case(egl_server.run_command(), [case("list_defined_later")], display)
    assert done.returncode == 0 and done.stderr.count("\n") == 1 and "GL_INVALID_OPERATION" in done.stderr


def test_a_buffer_that_is_deleted_while_it_is_mapped_is_freed():
    with Server("--max-memory", "512MiB") as server:
        passes(server.run_command(), [case("persistent_buffer_leak")])
