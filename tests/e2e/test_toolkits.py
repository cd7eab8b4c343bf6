"""What toolkits, window managers and compositors expect of GLX and EGL."""

import pytest

from conformance import window_extensions
from harness.cases import case, passes, run_case
from harness.processes import Xvfb


@pytest.mark.threads
@pytest.mark.parametrize("command", [
    "server_grab", "server_grab bind", "grabs_at_any_moment", "shown_during_grab", "shown_during_grab first",
    "swap_after_x_drawing", "x_drawing_between_swaps", "sgix_fbconfig", "texture_from_pixmap", "texture_from_pbuffer",
    "egl_images", "thread_rules", "partial_redraws", "frames_begun_by_blits"])
def test_a_case_passes(launcher, display, command):
    name, *arguments = command.split()
    passes(launcher, [case(name), *arguments], display)


@pytest.mark.parametrize("extension, name", [("XTEST", "shown_during_grab"), ("DAMAGE", "x_drawing_between_swaps"),
                                             ("MIT-SHM", "x_drawing_between_swaps")])
def test_a_case_passes_on_an_x_server_that_lacks_an_extension(egl_server, extension, name):
    with Xvfb("-extension", extension) as x:
        passes(egl_server.run_command(), [case(name)], x.display)


def mesa_has_es_1():
    """Debian 13's is built without it, though GLX still gives a version for it."""
    return "no GL_RENDERER" not in run_case([], [case("gles1_current_values")]).stdout


def test_opengl_es_1_takes_current_values(egl_server):
    if not mesa_has_es_1():
        pytest.skip("this Mesa has no OpenGL ES 1")
    passes(egl_server.run_command(), [case("gles1_current_values")], GLRELAY_CHECK="1")


def test_hundreds_of_windows_share_one_connection(egl_server):
    with Xvfb("-maxclients", "64") as x:
        passes(egl_server.run_command(), [case("many_windows")], x.display)


def test_glx_offers_every_config_and_gives_every_answer_that_mesa_does(egl_server, display):
    direct, relayed = (set(passes(launcher, [case("glx_facts")], display).splitlines())
                       for launcher in ([], egl_server.run_command()))
    assert len(direct) > 40 and direct - relayed == (set() if mesa_has_es_1() else {"renderer 0x818c: 1 1 0"})


def test_an_accumulation_buffer_gives_mesas_pixels_and_errors(egl_server, display):
    if "no visual has" in run_case([], [case("accumulation")], display).stdout:
        pytest.skip("this Mesa gives Xvfb no visual with an accumulation buffer to compare with")
    direct, relayed = (passes(launcher, [case("accumulation")], display, GLRELAY_CHECK="1").split()
                       for launcher in ([], egl_server.run_command()))
    # Mesa encodes sRGB from a table, which is sometimes one step off.
    assert max(abs(int(a) - int(b)) for a, b in zip(direct, relayed, strict=True)) <= 1 < len(set(direct))


def test_each_of_mesas_glx_and_egl_extensions_is_offered_or_has_a_reason(egl_server, display):
    mesa, ours = window_extensions.offered(egl_server, display)
    assert len(mesa & ours) > 30 and mesa - ours - window_extensions.reasons().keys() == set()
    assert ours & window_extensions.reasons().keys() == set()
