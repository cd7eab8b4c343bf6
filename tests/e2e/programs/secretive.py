"""Keeps secrets right behind the arrays that it gives to GL, and says how much of one has been written."""

import ctypes

from headless import GL, make_current

make_current()
gl = ctypes.CDLL("libOpenGL.so.0")
gl.glTexImage2D(GL.GL_TEXTURE_2D, 0, GL.GL_RGBA, 4, 4, 0, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE, bytes(64))
texels = ctypes.create_string_buffer(b"\xC5" * 8192, 8192)
gl.glGetTexImage(GL.GL_TEXTURE_2D, 0, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE, texels)

vertices = bytes(24) + b"\xC5" * 8192
gl.glVertexPointer(2, GL.GL_FLOAT, 0, vertices)
gl.glEnableClientState(GL.GL_VERTEX_ARRAY)
gl.glBindBuffer(GL.GL_ELEMENT_ARRAY_BUFFER, 1)
gl.glBufferData(GL.GL_ELEMENT_ARRAY_BUFFER, ctypes.c_long(3), bytes([0, 1, 2]), GL.GL_STATIC_DRAW)
gl.glDrawElements(GL.GL_TRIANGLES, 3, GL.GL_UNSIGNED_BYTE, None)
gl.glFinish()
print(f"{len(texels.raw.rstrip(bytes([0xC5])))} bytes written")
