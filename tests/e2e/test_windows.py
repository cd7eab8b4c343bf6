"""What the X server shows, relayed against direct."""

import numpy
import pytest
from PIL import Image

from harness.link import Link
from harness.pictures import SCENES, assert_same, direct_pictures, program, relayed_pictures, saved_files
from harness.processes import Xvfb

pytestmark = pytest.mark.threads


@pytest.mark.parametrize("size", [(333, 211), (64, 48)])
@pytest.mark.parametrize("scene", SCENES)
def test_the_window_equals_direct_rendering(server, display, scene, size):
    command = program("scenes", scene, *size)
    expected = direct_pictures(command, display)
    assert all(len(numpy.unique(picture.reshape(-1, 3), axis=0)) > 20 for picture in expected)
    assert_same(relayed_pictures(server, command, display), expected)


@pytest.mark.parametrize("size", [(1, 1), (1599, 1199)])
def test_the_smallest_and_a_large_window_are_exact(server, display, size):
    command = program("scenes", "lit_lists", *size)
    assert_same(relayed_pictures(server, command, display), direct_pictures(command, display))


@pytest.mark.parametrize("scene", ["multisample", "srgb"])
def test_multisampled_and_srgb_configs_equal_direct_rendering(egl_server, display, scene):
    command = program("scenes", scene, 101, 77)
    assert_same(relayed_pictures(egl_server, command, display), direct_pictures(command, display))


@pytest.mark.parametrize("extension", ["GLX", "MIT-SHM"])
def test_the_x_server_needs_no_extension(egl_server, display, extension):
    command = program("scenes", "resize", 333, 211)
    with Xvfb("-extension", extension) as x:
        assert_same(relayed_pictures(egl_server, command, x.display), direct_pictures(command, display))


def test_a_forwarded_x_connection_works(egl_server, display):
    command = program("scenes", "resize", 333, 211)
    # As ssh does it: display N is TCP port 6000 + N on loopback, and no descriptor gets through.
    with Link(f"/tmp/.X11-unix/X{display[1:]}") as link:
        forwarded = f"127.0.0.1:{link.port - 6000}"
        assert_same(relayed_pictures(egl_server, command, forwarded), direct_pictures(command, display))


def test_saved_frames_are_numbered_across_the_whole_program(server, display, tmp_path):
    command = program("scenes", "lit_lists", 75, 41)
    shown = relayed_pictures(
        server, ["sh", "-c", '"$@" && "$@"', "sh", *command], display, ["--frames-out", tmp_path / "a b"]
    )
    files = saved_files(tmp_path / "a b")
    assert [file.name for file in files] == [f"frame-{number:06}.png" for number in range(6)]
    assert_same([numpy.array(Image.open(file)) for file in files], shown)


@pytest.mark.parametrize("seed", [1, 2])
def test_a_frame_that_does_not_clear_everything_shows_what_the_last_left(server, display, seed):
    command = program("frames", seed, 150, "print")
    assert_same(relayed_pictures(server, command, display), direct_pictures(command, display))
