"""usage: turntable.py FRAMES [WIDTHxHEIGHT | endless]

A headless render job in PyOpenGL. It draws a knot into a texture, filters that into another, and prints what it reads
back as PPM images. It never swaps. With "endless", its filter takes hours.
"""

import sys

import numpy

from headless import GL, make_current

FILTER = """
uniform sampler2D scene;
void main() {
  vec4 sum = vec4(0);
  for (int i = -2; i <= 2; ++i) sum += texture2D(scene, gl_TexCoord[0].xy + 0.002 * float(i));
  gl_FragColor = sum / 5.0 * (1.3 - length(gl_TexCoord[0].xy - 0.5));
}"""


def make_target(width, height):
    texture, depth, framebuffer = GL.glGenTextures(1), GL.glGenRenderbuffers(1), GL.glGenFramebuffers(1)
    GL.glBindTexture(GL.GL_TEXTURE_2D, texture)
    GL.glTexStorage2D(GL.GL_TEXTURE_2D, 1, GL.GL_RGBA8, width, height)
    GL.glBindRenderbuffer(GL.GL_RENDERBUFFER, depth)
    GL.glRenderbufferStorage(GL.GL_RENDERBUFFER, GL.GL_DEPTH_COMPONENT24, width, height)
    GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, framebuffer)
    GL.glFramebufferTexture2D(GL.GL_FRAMEBUFFER, GL.GL_COLOR_ATTACHMENT0, GL.GL_TEXTURE_2D, texture, 0)
    GL.glFramebufferRenderbuffer(GL.GL_FRAMEBUFFER, GL.GL_DEPTH_ATTACHMENT, GL.GL_RENDERBUFFER, depth)
    return texture, framebuffer


def make_knot():
    knot = GL.glGenLists(1)
    GL.glNewList(knot, GL.GL_COMPILE)
    GL.glBegin(GL.GL_TRIANGLE_STRIP)
    for turn in numpy.linspace(0, 2 * numpy.pi, 300):
        GL.glColor3f(*(0.5 + 0.5 * numpy.cos(3 * turn + numpy.array([0, 2, 4]))))
        for radius in 0.5 + 0.2 * numpy.cos(3 * turn) + numpy.array([0, 0.15]):
            GL.glVertex3f(radius * numpy.cos(2 * turn), radius * numpy.sin(2 * turn), 0.3 * numpy.sin(3 * turn))
    GL.glEnd()
    GL.glEndList()
    return knot


def make_filter(source):
    program, shader = GL.glCreateProgram(), GL.glCreateShader(GL.GL_FRAGMENT_SHADER)
    GL.glShaderSource(shader, source)
    GL.glCompileShader(shader)
    GL.glAttachShader(program, shader)
    GL.glLinkProgram(program)
    return program


def main(frames, size="64x48"):
    width, height = (2000, 2000) if size == "endless" else map(int, size.split("x"))
    make_current()
    GL.glClear(GL.GL_COLOR_BUFFER_BIT)
    GL.glFinish()
    (scene, first), (_, second) = make_target(width, height), make_target(width, height)
    knot, program = make_knot(), make_filter(FILTER.replace("i <= 2", "i <= 60000") if size == "endless" else FILTER)
    GL.glViewport(0, 0, width, height)
    GL.glClearColor(0.1, 0.15, 0.25, 1)
    GL.glPixelStorei(GL.GL_PACK_ALIGNMENT, 1)
    for frame in range(int(frames)):
        GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, first)
        GL.glClear(GL.GL_COLOR_BUFFER_BIT | GL.GL_DEPTH_BUFFER_BIT)
        GL.glEnable(GL.GL_DEPTH_TEST)
        GL.glRotatef(1.7 * frame, 1, 2, 0.5)
        GL.glCallList(knot)
        GL.glLoadIdentity()
        GL.glDisable(GL.GL_DEPTH_TEST)
        GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, second)
        GL.glBindTexture(GL.GL_TEXTURE_2D, scene)
        GL.glUseProgram(program)
        GL.glBegin(GL.GL_QUADS)
        for x, y in ((0, 0), (1, 0), (1, 1), (0, 1)):
            GL.glTexCoord2f(x, y)
            GL.glVertex2f(2 * x - 1, 2 * y - 1)
        GL.glEnd()
        GL.glUseProgram(0)
        pixels = numpy.frombuffer(GL.glReadPixels(0, 0, width, height, GL.GL_RGB, GL.GL_UNSIGNED_BYTE), numpy.uint8)
        sys.stdout.buffer.write(b"P6 %d %d 255\n" % (width, height) + pixels.reshape(height, -1)[::-1].tobytes())


if __name__ == "__main__":
    main(*sys.argv[1:])
