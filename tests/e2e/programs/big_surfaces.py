"""Asks EGL for pbuffers of the given widths, keeping each, and draws to them and then to a small one.

Prints, for each width, the errors of creating it and of swapping it after it has been used.
"""

import sys

from headless import EGL, GL, choose_config, make_current


def error_of(call, *arguments):
    try:
        return 0, call(*arguments)
    except EGL.EGLError as error:
        return int(error.err), None


def main(height, *widths):
    display, small = make_current()
    context = EGL.eglGetCurrentContext()
    for width in widths:
        size = (EGL.EGLint * 5)(EGL.EGL_WIDTH, width, EGL.EGL_HEIGHT, height, EGL.EGL_NONE)
        creating, surface = error_of(EGL.eglCreatePbufferSurface, display, choose_config(display), size)
        using = 0
        if not creating:
            EGL.eglMakeCurrent(display, surface, surface, context)
            GL.glReadPixels(0, 0, 1, 1, GL.GL_RGB, GL.GL_UNSIGNED_BYTE)
            using, _ = error_of(EGL.eglSwapBuffers, display, surface)
        print(width, hex(creating), hex(using))
    EGL.eglMakeCurrent(display, small, small, context)
    GL.glClearColor(1, 0, 1, 1)
    GL.glClear(GL.GL_COLOR_BUFFER_BIT)
    print(GL.glReadPixels(0, 0, 1, 1, GL.GL_RGB, GL.GL_UNSIGNED_BYTE).hex())


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
