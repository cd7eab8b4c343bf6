"""Draws with PyOpenGL on OSMesa, and prints a digest of the buffer and of a read. With "find", uses ctypes alone."""

import ctypes
import ctypes.util
import hashlib
import os
import sys

WIDTH, HEIGHT = 160, 90
buffer = (ctypes.c_ubyte * (4 * WIDTH * HEIGHT))()

if sys.argv[1:] == ["find"]:
    library = ctypes.CDLL(ctypes.util.find_library("OSMesa"))
    library.OSMesaCreateContext.restype = ctypes.c_void_p
    library.glGetString.restype = ctypes.c_char_p
    assert library.OSMesaMakeCurrent(ctypes.c_void_p(library.OSMesaCreateContext(0x1908, None)), buffer, 0x1401, 8, 8)
    sys.exit(print(library.glGetString(0x1F01).decode(), file=sys.stderr))

os.environ["PYOPENGL_PLATFORM"] = "osmesa"
from OpenGL import GL, osmesa  # noqa: E402

context = osmesa.OSMesaCreateContextExt(osmesa.OSMESA_RGBA, 24, 8, 0, None)
assert osmesa.OSMesaMakeCurrent(context, buffer, GL.GL_UNSIGNED_BYTE, WIDTH, HEIGHT)
print(GL.glGetString(GL.GL_RENDERER).decode(), file=sys.stderr)
GL.glEnable(GL.GL_DEPTH_TEST)
for step in range(5):
    GL.glClear(GL.GL_COLOR_BUFFER_BIT | GL.GL_DEPTH_BUFFER_BIT)
    GL.glRotatef(20, 0, 1, 1)
    GL.glBegin(GL.GL_TRIANGLES)
    for corner in range(3):
        GL.glColor3f(*(corner == channel for channel in range(3)))
        GL.glVertex2f(corner - 1, corner % 2 - 0.5)
    GL.glEnd()
    GL.glFinish()
    depths = (ctypes.c_float * (WIDTH * HEIGHT))()
    GL.glReadPixels(0, 0, WIDTH, HEIGHT, GL.GL_DEPTH_COMPONENT, GL.GL_FLOAT, depths)
    print(hashlib.sha256(bytes(buffer) + bytes(depths)).hexdigest())
osmesa.OSMesaDestroyContext(context)
