// Reads colour and depth at each of STEPS steps, and prints a digest of it all. The letters of FORM say how:
//   d  straight into memory                     Without that, into two sets of pixel buffers, each used a step
//   later: g  by glGetBufferSubData, not by mapping    r  mapping a range       t  colour by glGetTexImage 1
//   both images in one buffer                o  with new storage      n  with new buffers f  waiting for a
//   fence    p  polling one    e  checking for errors   s  choosing the source before each read
#include <stdint.h>

#include "case.h"

enum { BYTES = SIDE * SIDE * 4 };

static const char* form;
static uint64_t sum;
static unsigned char memory[2 * BYTES];
static GLuint framebuffer;

static int has(char letter) { return strchr(form, letter) != NULL; }

static void check_errors(void) {
  if (has('e')) CHECK(glGetError() == GL_NO_ERROR, "a GL error");
}

static void take(const unsigned char* bytes, size_t size) {
  CHECK(bytes, "no mapping");
  for (size_t i = 0; i < size; ++i) sum = (sum ^ bytes[i]) * 0x100000001B3;
  check_errors();
}

static void read_image(int is_depth, void* pixels) {
  if (has('s'))
    glBindFramebuffer(GL_READ_FRAMEBUFFER, framebuffer), glReadBuffer(GL_COLOR_ATTACHMENT0),
        glPixelStorei(GL_PACK_ALIGNMENT, 1 + is_depth);
  check_errors();
  if (!is_depth && has('t'))
    glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
  else
    glReadPixels(0, 0, SIDE, SIDE, is_depth ? GL_DEPTH_COMPONENT : GL_RGBA,
                 is_depth ? GL_FLOAT : GL_UNSIGNED_BYTE, pixels);
  check_errors();
  if (has('s')) glBindFramebuffer(GL_READ_FRAMEBUFFER, 0);
}

static void use_buffer(GLuint buffer, size_t size) {
  glBindBuffer(GL_PIXEL_PACK_BUFFER, buffer);
  if (has('g')) return glGetBufferSubData(GL_PIXEL_PACK_BUFFER, 0, size, memory), take(memory, size);
  take(has('r') ? glMapBufferRange(GL_PIXEL_PACK_BUFFER, 0, size, GL_MAP_READ_BIT)
                : glMapBuffer(GL_PIXEL_PACK_BUFFER, GL_READ_ONLY),
       size);
  glUnmapBuffer(GL_PIXEL_PACK_BUFFER);
}

static void draw(int step) {
  glClearColor(step % 5 / 4.f, 0, 0, 1);
  glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
  glRotatef(3, 0, 0, 1);
  glBegin(GL_TRIANGLES);
  for (int i = 0; i < 3; ++i) glColor3f(i == 0, i == 1, i == 2), glVertex3f(i - 1, i % 2 - 0.5f, i / 3.f);
  glEnd();
}

int main(int count, char** words) {
  CHECK(count == 3, "give FORM and STEPS");
  form = words[1];
  time_limit(60);
  egl_use(headless_display(), egl_config(headless_display(), EGL_PBUFFER_BIT), EGL_NO_SURFACE, EGL_NO_CONTEXT);
  GLuint textures[2], buffers[2][2] = {{0}};
  glGenFramebuffers(1, &framebuffer);
  glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
  glGenTextures(2, textures);
  for (int i = 1; i >= 0; --i) {
    glBindTexture(GL_TEXTURE_2D, textures[i]);
    glTexStorage2D(GL_TEXTURE_2D, 1, i ? GL_DEPTH_COMPONENT24 : GL_RGBA8, SIDE, SIDE);
    glFramebufferTexture(GL_FRAMEBUFFER, i ? GL_DEPTH_ATTACHMENT : GL_COLOR_ATTACHMENT0, textures[i], 0);
  }
  glViewport(0, 0, SIDE, SIDE);
  glEnable(GL_DEPTH_TEST);
  const int in_set = has('1') ? 1 : 2, size = 2 * BYTES / in_set;
  GLsync fences[2] = {0};
  for (int step = 0; step < atoi(words[2]); ++step) {
    draw(step);
    for (int i = 0; i < 2 && has('d'); ++i) read_image(i, memory), take(memory, BYTES);
    if (has('d')) continue;
    const int now = step % 2, before = 1 - now;
    for (int i = 0; i < 2; ++i) {
      GLuint* buffer = &buffers[now][i % in_set];
      const int is_new = i < in_set && (!*buffer || has('n'));
      if (is_new) glDeleteBuffers(1, buffer), glGenBuffers(1, buffer);
      glBindBuffer(GL_PIXEL_PACK_BUFFER, *buffer);
      if (is_new || (i < in_set && has('o'))) glBufferData(GL_PIXEL_PACK_BUFFER, size, NULL, GL_STREAM_READ);
      read_image(i, (void*)(uintptr_t)(i / in_set * BYTES));
    }
    if (has('f') || has('p')) fences[now] = glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
    if (step == 0) continue;
    while (fences[before] && glClientWaitSync(fences[before], GL_SYNC_FLUSH_COMMANDS_BIT,
                                              has('p') ? 0 : 1000000000) == GL_TIMEOUT_EXPIRED)
      usleep(200);
    if (fences[before]) glDeleteSync(fences[before]);
    for (int i = 0; i < in_set; ++i) use_buffer(buffers[before][i], size);
  }
  printf("%016lx\n", sum);
}
