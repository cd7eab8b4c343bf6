"""`glrelay compare`."""

import os
import re

import numpy
import pytest
from PIL import Image

from harness.command_line import assert_fails_with
from harness.pictures import FIXTURE, FIXTURES, assert_same, record_undrawn, script, streamed
from harness.processes import Server, glrelay

pytestmark = pytest.mark.threads

# Only frame 1 clamps depths, and so shows its rectangle.
DEPTH_CLAMP = """
import ctypes
from headless import *
make_current()
enable, disable = (ctypes.CFUNCTYPE(None, ctypes.c_uint)(EGL.eglGetProcAddress(name))
                   for name in ("glEnable", "glDisable"))
for frame in range(3):
    (enable if frame == 1 else disable)(GL.GL_DEPTH_CLAMP if frame else GL.GL_BLEND)
    GL.glClear(GL.GL_COLOR_BUFFER_BIT)
    GL.glLoadIdentity()
    GL.glTranslatef(0, 0, 2)
    GL.glRectf(0, 0, 1, 1)
    EGL.eglSwapBuffers(EGL.eglGetCurrentDisplay(), EGL.eglGetCurrentSurface(EGL.EGL_DRAW))
"""


@pytest.mark.parametrize("version", FIXTURES)
def test_two_servers_with_one_driver_are_alike(egl_server, version, tmp_path):
    path = FIXTURE.with_name(f"version-{version}.glr")
    done = glrelay("compare", path, "--against", egl_server.address, "--out", tmp_path)
    assert done.returncode == 0 and " alike" in done.stdout
    assert [each.name for each in tmp_path.iterdir()] == ["index.html"]


def test_the_page_has_the_frames_that_differ_and_the_first_call(egl_server, tmp_path):
    path, out = tmp_path / "<b>.glr", tmp_path / "out"
    record_undrawn(egl_server, script(DEPTH_CLAMP), None, path)
    with Server(env={**os.environ, "MESA_EXTENSION_OVERRIDE": "-GL_ARB_depth_clamp"}) as other:
        done = glrelay("compare", path, "--server", egl_server.address, "--against", other.address, "--out", out)
        expected = [streamed(path, server)[1] for server in (egl_server, other)]
    page = (out / "index.html").read_text()
    assert done.returncode == 3 and "1 of 3 frames differs" in done.stdout and "<b>" not in page
    assert "(cap=GL_DEPTH_CLAMP)\n  the first server gives no error, and the second GL_INVALID_ENUM" in done.stdout
    assert "glEnable(cap=GL_DEPTH_CLAMP)" in page and "GL_INVALID_ENUM" in page
    first, second, marked = (numpy.array(Image.open(out / name)) for name in re.findall(r'src="(.*?)"', page))
    assert_same([first, second], expected)
    assert ((marked[..., 0] > 128) == (first != second).any(axis=2)).all()
    glrelay("compare", path, "--against", egl_server.address, "--out", out, check=True)
    assert [path.name for path in out.iterdir()] == ["index.html"]


def test_it_leaves_another_page_alone_and_says_if_a_server_is_not_there(egl_server, tmp_path):
    (tmp_path / "index.html").write_text("mine")
    assert_fails_with("name another folder", "compare", FIXTURE, "--against", egl_server.address, "--out", tmp_path)
    assert_fails_with("cannot reach", "compare", FIXTURE, "--against", "127.0.0.1:1", "--out", tmp_path / "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
