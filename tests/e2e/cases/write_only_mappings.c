// Expected: what a program does not write through a mapping that is only for writing stays as it was, also
// after GL has written there. The argument is "gl" or "es".
#include "case.h"

enum { COUNT = 3000 };

static void check_buffer(const int* expected) {
  GLuint readable;
  glGenBuffers(1, &readable);
  glBindBuffer(GL_COPY_WRITE_BUFFER, readable);
  glBufferData(GL_COPY_WRITE_BUFFER, 4 * COUNT, NULL, GL_STREAM_READ);
  glCopyBufferSubData(GL_ARRAY_BUFFER, GL_COPY_WRITE_BUFFER, 0, 0, 4 * COUNT);
  const int* found = glMapBufferRange(GL_COPY_WRITE_BUFFER, 0, 4 * COUNT, GL_MAP_READ_BIT);
  CHECK(found && memcmp(found, expected, 4 * COUNT) == 0, "the buffer differs after %s", step);
  glDeleteBuffers(1, &readable);
}

// The client has no copy of what a copy between buffers has left.
static void fill_by_gl(const int* values) {
  GLuint source;
  glGenBuffers(1, &source);
  glBindBuffer(GL_COPY_READ_BUFFER, source);
  glBufferData(GL_COPY_READ_BUFFER, 4 * COUNT, values, GL_STATIC_DRAW);
  glCopyBufferSubData(GL_COPY_READ_BUFFER, GL_ARRAY_BUFFER, 0, 0, 4 * COUNT);
  glFinish();
}

int main(int count, char** words) {
  time_limit(60);
  const int is_es = count > 1 && strcmp(words[1], "es") == 0;
  const EGLDisplay display = headless_display();
  open_pbuffer(display);
  if (is_es) {
    eglBindAPI(EGL_OPENGL_ES_API);
    const EGLContext es =
        eglCreateContext(display, EGL_NO_CONFIG_KHR, NULL, (EGLint[]){EGL_CONTEXT_MAJOR_VERSION, 3, EGL_NONE});
    CHECK(eglMakeCurrent(display, NULL, NULL, es), "no context of OpenGL ES 3");
  }
  static int values[COUNT];
  for (int persistent = 0; persistent < 2; ++persistent) {
    const GLbitfield access = GL_MAP_WRITE_BIT | (persistent ? GL_MAP_PERSISTENT_BIT | GL_MAP_COHERENT_BIT : 0);
    GLuint buffer;
    glGenBuffers(1, &buffer);
    glBindBuffer(GL_ARRAY_BUFFER, buffer);
    EGL_PROC(PFNGLBUFFERSTORAGEPROC, is_es ? "glBufferStorageEXT" : "glBufferStorage")
    (GL_ARRAY_BUFFER, 4 * COUNT, NULL, access);
    for (int i = 0; i < COUNT; ++i) values[i] = i + 1;
    fill_by_gl(values);
    step = "a write";
    int* mapped = glMapBufferRange(GL_ARRAY_BUFFER, 400, 4 * (COUNT - 100), access);
    mapped[7] = values[107] = 0;
    if (!persistent) glUnmapBuffer(GL_ARRAY_BUFFER);
    check_buffer(values);
    if (!persistent) continue;
    step = "a write of what GL has replaced";
    values[107] = values[2000] = -1;
    fill_by_gl(values);
    mapped[7] = values[107] = 0;
    check_buffer(values);
  }
  CHECK(glGetError() == GL_NO_ERROR, "there was an error");
}
