// For each seed from FIRST to LAST: repeats a random series of draws and reads, changes it now and then, and
// prints a digest of all that each read has written. The lines are the same on any correct GL.
#include <stdint.h>

#include "case.h"

enum { TARGETS = 3, BUFFERS = 3, ROOM = 1 << 19, MOST_CALLS = 14 };

typedef struct {
  unsigned kind, seed;
} Call;

static unsigned state;
static GLuint framebuffers[TARGETS], textures[2 * TARGETS], buffers[BUFFERS];
static unsigned char memory[ROOM];
static EGLDisplay display;
static EGLContext own, other;

static unsigned below(unsigned limit) {
  state = state * 1664525 + 1013904223;
  return (state >> 8) % limit;
}
#define ANY(list) list[below(sizeof list / sizeof *list)]

static void print_digest(const char* what, const unsigned char* bytes, size_t size) {
  uint64_t sum = 0;
  for (uint64_t at = 0, word = 0; bytes && at + 8 <= size; at += 8)
    memcpy(&word, bytes + at, 8), sum = (sum ^ word ^ sum >> 40) * 0x100000001B3;
  printf("%s %016lx\n", what, sum);
}

static void make_target(int number) {
  glGenFramebuffers(1, &framebuffers[number]);
  glGenTextures(2, &textures[2 * number]);
  glBindFramebuffer(GL_FRAMEBUFFER, framebuffers[number]);
  for (int i = 0; i < 2; ++i) {
    glBindTexture(GL_TEXTURE_2D, textures[2 * number + i]);
    glTexStorage2D(GL_TEXTURE_2D, 1, i == 0 ? GL_RGBA8 : GL_RGBA32F, SIDE, SIDE);
    glFramebufferTexture(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0 + i, textures[2 * number + i], 0);
  }
  GLuint depth;
  glGenRenderbuffers(1, &depth);
  glBindRenderbuffer(GL_RENDERBUFFER, depth);
  glRenderbufferStorage(GL_RENDERBUFFER, GL_DEPTH24_STENCIL8, SIDE, SIDE);
  glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_DEPTH_STENCIL_ATTACHMENT, GL_RENDERBUFFER, depth);
  glDrawBuffers(2, (GLenum[]){GL_COLOR_ATTACHMENT0, GL_COLOR_ATTACHMENT1});
  glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
}

static void draw(void) {
  glBegin(GL_TRIANGLES);
  for (int i = 0; i < 3; ++i) {
    glColor4ub(below(256), below(256), below(256), below(256));
    glVertex3f(below(300) / 100.f - 1.5f, below(300) / 100.f - 1.5f, below(100) / 50.f - 1);
  }
  glEnd();
}

static void read_image(void* pixels) {
  static const GLenum kWays[][2] = {{GL_RGB, GL_UNSIGNED_BYTE},
                                    {GL_RGBA, GL_UNSIGNED_BYTE},
                                    {GL_BGRA, GL_UNSIGNED_INT_8_8_8_8_REV},
                                    {GL_RGBA, GL_FLOAT},
                                    {GL_RGB, GL_HALF_FLOAT},
                                    {GL_RED, GL_UNSIGNED_SHORT},
                                    {GL_RGB, GL_UNSIGNED_SHORT_5_6_5},
                                    {GL_RGBA_INTEGER, GL_INT},
                                    {GL_DEPTH_COMPONENT, GL_FLOAT},
                                    {GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8},
                                    {GL_STENCIL_INDEX, GL_UNSIGNED_BYTE}};
  const GLenum* way = ANY(kWays);
  const int kind = below(6), left = below(20) - 4, bottom = below(20) - 4, width = 1 + below(SIDE),
            height = 1 + below(SIDE);
  if (kind == 0)
    glGetTexImage(GL_TEXTURE_2D, 0, way[0], way[1], pixels);
  else if (kind == 1)
    glGetTextureImage(ANY(textures), 0, way[0], way[1], ROOM, pixels);
  else if (kind == 2)
    glReadPixels(left, bottom, width, height, way[0], way[1], pixels);
  else
    glReadPixels(0, 0, SIDE, SIDE, way[0], way[1], pixels);
}

static void set_pixel_store(void) {
  const int kind = below(6), value = below(4);
  const GLenum kNames[] = {GL_PACK_ALIGNMENT, GL_PACK_ROW_LENGTH, GL_PACK_SKIP_PIXELS,
                           GL_PACK_SKIP_ROWS, GL_PACK_SWAP_BYTES, GL_PACK_ALIGNMENT};
  // The last is sometimes an error.
  glPixelStorei(kNames[kind], kind == 0   ? 1 << value
                              : kind == 1 ? (value ? SIDE + 3 + value : 0)
                                          : value % 2 * (kind == 5 ? 3 : 1));
}

// A call's parameters are the same in every step, and what it draws or uploads is not.
static void run(Call call, unsigned step) {
  state = call.seed;
  const GLuint buffer = ANY(buffers), texture = ANY(textures), target = below(TARGETS + 1);
  const GLuint framebuffer = target < TARGETS ? framebuffers[target] : 0;
  const size_t offset = below(2) * 4096 * below(8), size = below(2) ? ROOM - offset : 8 + 8 * below(8192);
  const unsigned fresh = call.seed + step;
  switch (call.kind) {
    case 0: return state = fresh, draw();
    case 1:
      return glBindFramebuffer(ANY(((GLenum[]){GL_FRAMEBUFFER, GL_READ_FRAMEBUFFER, GL_DRAW_FRAMEBUFFER})),
                               framebuffer);
    case 2: return glReadBuffer(GL_COLOR_ATTACHMENT0 + below(2));
    case 3: return set_pixel_store();
    case 4: return glActiveTexture(GL_TEXTURE0 + below(2)), glBindTexture(GL_TEXTURE_2D, texture);
    case 5:
      return glTextureSubImage2D(texture, 0, below(SIDE), below(SIDE), 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, &fresh);
    case 6: return glNamedBufferSubData(buffer, offset, 4, &fresh);
    case 7:
      glBindBuffer(GL_PIXEL_PACK_BUFFER, buffer);
      read_image((void*)offset);
      return glBindBuffer(GL_PIXEL_PACK_BUFFER, 0);
    case 8:
      glBindBuffer(GL_COPY_READ_BUFFER, buffer);
      glGetBufferSubData(GL_COPY_READ_BUFFER, offset, size, memory);
      return print_digest("buffer", memory, size);
    case 9: {
      const int writes = below(3) == 0;
      unsigned char* mapped =
          glMapNamedBufferRange(buffer, offset, size, GL_MAP_READ_BIT | (writes ? GL_MAP_WRITE_BIT : 0));
      print_digest("mapping", mapped, size);
      if (writes) mapped[below(size)] = fresh;
      return (void)glUnmapNamedBuffer(buffer);
    }
    case 10: {
      GLint values[4];
      const GLenum kNames[] = {GL_READ_FRAMEBUFFER_BINDING, GL_READ_BUFFER, GL_PACK_ALIGNMENT,
                               GL_ACTIVE_TEXTURE};
      for (int i = 0; i < 4; ++i) glGetIntegerv(kNames[i], &values[i]);
      return (void)printf("error %x, state %d %x %d %x\n", glGetError(), values[0] != 0, values[1], values[2],
                          values[3]);
    }
    case 11:
      if (below(2)) return glPixelTransferf(GL_RED_SCALE, below(2) ? 1 : 0.5f);
      if (other == EGL_NO_CONTEXT) return glFlush();
      glFinish();
      eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, other);
      glClearTexImage(texture, 0, GL_RGBA, GL_UNSIGNED_BYTE, &fresh);
      glNamedBufferSubData(buffer, 0, 4, &fresh);
      glFinish();
      return (void)eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, own);
    default:
      memset(memory, step, ROOM);
      read_image(memory);
      return print_digest("image", memory, ROOM);
  }
}

static Call any_call(unsigned* dice) {
  state = *dice;
  const Call call = {below(20), below(1 << 24)};
  *dice = state;
  return call;
}

static void run_seed(unsigned seed, EGLConfig config, int shares) {
  printf("seed %u\n", seed);
  own = egl_use(display, config, EGL_NO_SURFACE, EGL_NO_CONTEXT);
  other = shares ? eglCreateContext(display, config, own, NULL) : EGL_NO_CONTEXT;
  for (int i = 0; i < TARGETS; ++i) make_target(i);
  glViewport(0, 0, SIDE, SIDE);
  glEnable(GL_DEPTH_TEST);
  glDepthFunc(GL_ALWAYS);
  memset(memory, 7, ROOM);
  glCreateBuffers(BUFFERS, buffers);
  for (int i = 0; i < BUFFERS; ++i) glNamedBufferData(buffers[i], ROOM, memory, GL_STREAM_READ);
  unsigned dice = seed * 2654435761u;
  Call calls[MOST_CALLS] = {{0, seed}};
  const unsigned count = 4 + seed % (MOST_CALLS - 3);
  for (unsigned i = 1; i < count; ++i) calls[i] = any_call(&dice);
  for (unsigned step = 0; step < 40; ++step) {
    // In some steps one call is another, for that step or for good.
    const Call stranger = any_call(&dice);
    const unsigned place = stranger.seed % (5 * count);
    if (place < count && stranger.seed / 1024 % 2) calls[place] = stranger;
    for (unsigned i = 0; i < count; ++i) run(i == place ? stranger : calls[i], step);
  }
  eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT);
  eglDestroyContext(display, own);
  if (shares) eglDestroyContext(display, other);
}

int main(int count, char** words) {
  CHECK(count == 3, "give the first and the last seed");
  display = headless_display();
  const EGLConfig config = egl_config(display, EGL_PBUFFER_BIT);
  const int first = atoi(words[1]), last = atoi(words[2]);
  for (int seed = first; seed <= last; ++seed) run_seed(seed, config, 4 * (last - seed) < last - first);
}
