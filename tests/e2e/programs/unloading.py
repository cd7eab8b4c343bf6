"""Loads libGL at run time, and closes it and the display in the order given: `unloading.py gl,x` or `x,gl`."""

import ctypes
import sys
from _ctypes import dlclose
from ctypes import c_int, c_ulong, c_void_p

x11 = ctypes.CDLL("libX11.so.6")
x11.XOpenDisplay.restype = c_void_p
for _ in range(2):
    gl = ctypes.CDLL("libGL.so.1")
    gl.glXChooseVisual.restype = gl.glXCreateContext.restype = c_void_p
    gl.glGetString.restype = ctypes.c_char_p
    display = c_void_p(x11.XOpenDisplay(None))
    visual = c_void_p(gl.glXChooseVisual(display, 0, (c_int * 3)(4, 5, 0)))  # GLX_RGBA, GLX_DOUBLEBUFFER
    window = c_ulong(
        x11.XCreateSimpleWindow(display, c_ulong(x11.XDefaultRootWindow(display)), 0, 0, 9, 9, 0, None, None)
    )
    gl.glXMakeCurrent(display, window, c_void_p(gl.glXCreateContext(display, visual, None, 1)))
    gl.glXSwapBuffers(display, window)
    print(gl.glGetString(0x1F01).decode())
    gl.glXMakeCurrent(display, None, None)
    for step in sys.argv[1].split(","):
        dlclose(gl._handle) if step == "gl" else x11.XCloseDisplay(display)
