"""A window whose colour follows the mouse, by GLFW's callback. It prints a line for each frame."""

import ctypes
import sys

from OpenGL import GL

glfw = ctypes.CDLL(sys.argv[1])
glfw.glfwCreateWindow.restype = ctypes.c_void_p
glfw.glfwInit()
window = ctypes.c_void_p(glfw.glfwCreateWindow(640, 480, b"dragged", None, None))
glfw.glfwMakeContextCurrent(window)


@ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_double, ctypes.c_double)
def on_move(_, x, _y):
    GL.glClearColor(x / 640, 0.5, 0.5, 1)


glfw.glfwSetCursorPosCallback(window, on_move)
while True:
    GL.glViewport(0, 0, 640, 480)
    GL.glClear(GL.GL_COLOR_BUFFER_BIT)
    glfw.glfwSwapBuffers(window)
    print("frame", flush=True)
    glfw.glfwWaitEvents()
