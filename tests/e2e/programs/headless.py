"""PyOpenGL on EGL with no display. Prints the renderer on standard error, and the pixels as a PPM image."""

import ctypes
import importlib
import os
import sys

os.environ["PYOPENGL_PLATFORM"] = "egl"
EGL = importlib.import_module("OpenGL.EGL")
GL = importlib.import_module("OpenGL.GL")
WIDTH, HEIGHT = 99, 61


def open_display(platform):
    if platform == "default":
        return EGL.eglGetDisplay(EGL.EGL_DEFAULT_DISPLAY)
    if platform == "surfaceless":
        return EGL.eglGetPlatformDisplay(0x31DD, None, None)
    query = ctypes.CFUNCTYPE(ctypes.c_uint, ctypes.c_int, ctypes.c_void_p, ctypes.c_void_p)
    device, count = ctypes.c_void_p(), ctypes.c_int()
    query(EGL.eglGetProcAddress("eglQueryDevicesEXT"))(1, ctypes.byref(device), ctypes.byref(count))
    return EGL.eglGetPlatformDisplay(0x313F, device, None)


def choose_config(display):
    wanted = [
        EGL.EGL_SURFACE_TYPE,
        EGL.EGL_PBUFFER_BIT,
        EGL.EGL_RENDERABLE_TYPE,
        EGL.EGL_OPENGL_BIT,
        EGL.EGL_BUFFER_SIZE,
        32,
        EGL.EGL_ALPHA_SIZE,
        8,
        EGL.EGL_DEPTH_SIZE,
        24,
        EGL.EGL_NONE,
    ]
    configs, count = (EGL.EGLConfig * 64)(), EGL.EGLint()
    EGL.eglChooseConfig(display, (EGL.EGLint * len(wanted))(*wanted), configs, 64, count)
    red = EGL.EGLint()
    return next(c for c in configs if EGL.eglGetConfigAttrib(display, c, EGL.EGL_RED_SIZE, red) and red.value == 8)


def make_current(platform="surfaceless", width=WIDTH, height=HEIGHT):
    display = open_display(platform)
    EGL.eglInitialize(display, None, None)
    config = choose_config(display)
    surface = EGL.eglCreatePbufferSurface(
        display, config, (EGL.EGLint * 5)(EGL.EGL_WIDTH, width, EGL.EGL_HEIGHT, height, EGL.EGL_NONE)
    )
    EGL.eglBindAPI(EGL.EGL_OPENGL_API)
    EGL.eglMakeCurrent(display, surface, surface, EGL.eglCreateContext(display, config, EGL.EGL_NO_CONTEXT, None))
    print("renderer:", GL.glGetString(GL.GL_RENDERER).decode(), file=sys.stderr)
    return display, surface


def use_grpc():
    """The program's own gRPC and protobuf, in the same process as the relay's."""
    from concurrent.futures import ThreadPoolExecutor

    import grpc
    from google.protobuf.wrappers_pb2 import StringValue

    server = grpc.server(
        ThreadPoolExecutor(1),
        [
            grpc.method_handlers_generic_handler(
                "own", {"Echo": grpc.unary_unary_rpc_method_handler(lambda request, _: request)}
            )
        ],
    )
    port = server.add_insecure_port("127.0.0.1:0")
    server.start()
    with grpc.insecure_channel(f"127.0.0.1:{port}", [("grpc.enable_http_proxy", 0)]) as channel:
        echo = channel.unary_unary("/own/Echo", StringValue.SerializeToString, StringValue.FromString)
        assert echo(StringValue(value="hello"), timeout=20).value == "hello"
    server.stop(0).wait()


def main(platform, habit=None):
    """`habit` says when to use gRPC, before or after connecting, or to wait for input before drawing."""
    if habit == "before":
        use_grpc()
    display, surface = make_current(platform)
    if habit == "waits":
        sys.stdin.read()
    elif habit:
        use_grpc()
    GL.glClearColor(0.2, 0.1, 0.4, 1)
    GL.glClear(GL.GL_COLOR_BUFFER_BIT)
    GL.glEnableClientState(GL.GL_VERTEX_ARRAY)
    GL.glEnableClientState(GL.GL_COLOR_ARRAY)
    GL.glVertexPointer(2, GL.GL_FLOAT, 0, [0, 0, -0.9, -0.8, 0.8, -0.3, 0.1, 0.9])
    GL.glColorPointer(3, GL.GL_FLOAT, 0, [0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1])
    GL.glDrawElementsBaseVertex(GL.GL_TRIANGLES, 3, GL.GL_UNSIGNED_BYTE, bytes([0, 1, 2]), 1)
    pixels = GL.glReadPixels(0, 0, WIDTH, HEIGHT, GL.GL_RGB, GL.GL_UNSIGNED_BYTE)
    EGL.eglSwapBuffers(display, surface)
    rows = [pixels[3 * WIDTH * y:3 * WIDTH * (y + 1)] for y in reversed(range(HEIGHT))]
    sys.stdout.buffer.write(b"P6 %d %d 255\n" % (WIDTH, HEIGHT) + b"".join(rows))


if __name__ == "__main__":
    main(*sys.argv[1:])
