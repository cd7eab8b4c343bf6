// Calls all of osmesa.h, and prints what each call gives and a digest of each buffer. The lines are those of
// Mesa's own library. It uses no other GL library.
#define GL_GLEXT_PROTOTYPES
#include <GL/osmesa.h>
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

enum { WIDTH = 101, HEIGHT = 67, ROOM = 16 * 128 * 128 };

static unsigned char buffer[ROOM], second[ROOM];

static void show(const char* what, const unsigned char* bytes, size_t size) {
  uint64_t sum = 0;
  for (size_t i = 0; i < size; ++i) sum = (sum ^ bytes[i]) * 0x100000001B3;
  printf("%s: %016lx, error %x\n", what, sum, OSMesaGetCurrentContext() ? glGetError() : 0);
}

static void draw(float turn) {
  glClearColor(0.1f, 0.2f, turn / 100, 0.4f);
  glClearStencil(3);
  glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
  glEnable(GL_DEPTH_TEST);
  glEnable(GL_BLEND);
  glBlendFunc(GL_DST_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
  glLoadIdentity();
  glRotatef(turn, 0, 0, 1);
  glBegin(GL_TRIANGLE_STRIP);
  for (int i = 0; i < 5; ++i)
    glColor4f(i % 2 * 1.5f, i / 4.f, i == 2, 0.7f), glVertex3f(i / 2.5f - 0.8f, i % 2 - 0.5f, i / 5.f - 0.5f);
  glEnd();
}

static void show_integers(void) {
  for (const GLint* name = (GLint[]){OSMESA_WIDTH, OSMESA_HEIGHT, OSMESA_FORMAT, OSMESA_TYPE, OSMESA_ROW_LENGTH,
                                     OSMESA_Y_UP, OSMESA_MAX_WIDTH, 0};
       *name; ++name) {
    GLint value = -1;
    OSMesaGetIntegerv(*name, &value);
    printf("%x=%d ", *name, value);
  }
  for (const GLenum* name =
           (GLenum[]){GL_RED_BITS, GL_GREEN_BITS, GL_ALPHA_BITS, GL_DEPTH_BITS, GL_STENCIL_BITS,
                      GL_DOUBLEBUFFER, GL_DRAW_BUFFER, GL_READ_BUFFER, GL_FRAMEBUFFER_BINDING, 0};
       *name; ++name) {
    GLint value = -1;
    glGetIntegerv(*name, &value);
    printf("%x=%d ", *name, value);
  }
  puts("");
}

static void formats(void) {
  const GLenum kFormats[] = {OSMESA_RGBA, OSMESA_BGRA, OSMESA_ARGB, OSMESA_RGB_565, OSMESA_COLOR_INDEX, 77};
  const GLenum kTypes[] = {GL_UNSIGNED_BYTE, GL_UNSIGNED_SHORT, GL_FLOAT, GL_UNSIGNED_SHORT_5_6_5};
  for (int f = 0; f < 6; ++f) {
    for (int t = 0; t < 4; ++t) {
      OSMesaContext context = OSMesaCreateContext(kFormats[f], NULL);
      const int is_current = context && OSMesaMakeCurrent(context, buffer, kTypes[t], WIDTH, HEIGHT);
      printf("format %x, type %x: %d %d\n", kFormats[f], kTypes[t], context != NULL, is_current);
      for (int way = 0; way < 2 && is_current; ++way) {
        memset(buffer, 0xEE, ROOM);
        OSMesaPixelStore(OSMESA_Y_UP, !way);
        OSMesaPixelStore(OSMESA_ROW_LENGTH, way * 120);
        // Mesa's library fails to clamp floats.
        OSMesaColorClamp(way && kTypes[t] != GL_FLOAT);
        draw(10 + 20 * way);
        way ? glFlush() : glFinish();
        show("drawn", buffer, ROOM);
        show_integers();
      }
      OSMesaDestroyContext(context);
    }
  }
}

// Mesa draws these wrongly or not at all, so they are held against the channels of OSMESA_RGBA.
static int has_three_channels_right(GLenum format, GLenum type, size_t size) {
  for (int i = 0; i < 2; ++i) {
    OSMesaContext context = OSMesaCreateContext(i ? format : OSMESA_RGBA, NULL);
    if (!OSMesaMakeCurrent(context, i ? second : buffer, type, WIDTH, HEIGHT)) return 0;
    glClearColor(0.25f, 0.5f, 1, 1), glClear(GL_COLOR_BUFFER_BIT);
    glColor3f(1, 0, 0.75f), glRectf(0, 0, 0.5f, 0.7f), glFinish();
    OSMesaDestroyContext(context);
  }
  for (size_t at = 0; at < 3 * WIDTH * HEIGHT; ++at) {
    if (memcmp(second + size * at, buffer + size * (at / 3 * 4 + (format == OSMESA_BGR ? 2 - at % 3 : at % 3)),
               size))
      return 0;
  }
  return 1;
}

static void depths(void) {
  const int kBits[][2] = {{0, 0}, {8, 0}, {16, 0}, {24, 0}, {32, 0}, {16, 8}, {24, 8}};
  for (int i = 0; i < 7; ++i) {
    OSMesaContext context = OSMesaCreateContextExt(OSMESA_RGBA, kBits[i][0], kBits[i][1], 0, NULL);
    OSMesaMakeCurrent(context, buffer, GL_UNSIGNED_BYTE, WIDTH, HEIGHT);
    for (int turn = 0; turn < 2; ++turn) {
      draw(40 * turn);
      glFinish();
      GLint width = -1, height = -1, size = -1;
      void* values = NULL;
      const int has = OSMesaGetDepthBuffer(context, &width, &height, &size, &values);
      printf("%d and %d bits: %d, %dx%dx%d\n", kBits[i][0], kBits[i][1], has, width, height, size);
      show("depths", values, width * height * size);
      show("colours", buffer, ROOM);
    }
    OSMesaDestroyContext(context);
  }
}

static void* draw_in_thread(void* context) {
  printf("in a thread: %d", OSMesaGetCurrentContext() != NULL);
  printf(" %d\n", OSMesaMakeCurrent(context, second, GL_UNSIGNED_BYTE, WIDTH, HEIGHT));
  draw(70);
  glFinish();
  return NULL;
}

static void bindings(void) {
  OSMesaContext first = OSMesaCreateContext(OSMESA_RGBA, NULL), other = OSMesaCreateContext(OSMESA_BGRA, first);
  GLint width = -1, height = -1, format = -1;
  void* memory = buffer;
  printf("colour buffer %d, ", OSMesaGetColorBuffer(first, &width, &height, &format, &memory));
  printf("%d %d %d %d\n", width, height, format, memory != NULL);
  printf("refused: %d %d\n", OSMesaMakeCurrent(first, NULL, GL_UNSIGNED_BYTE, 1, 1),
         OSMesaMakeCurrent(first, buffer, GL_UNSIGNED_BYTE, 0, 1));
  OSMesaMakeCurrent(first, buffer, GL_UNSIGNED_BYTE, WIDTH, HEIGHT);
  printf("colour buffer %d, ", OSMesaGetColorBuffer(first, &width, &height, &format, &memory));
  printf("%d %d %d %d\n", width, height, format, memory == buffer);
  // The copy depends on none of this, and leaves it as it is.
  GLuint list = glGenLists(1), pixel_buffer = 0;
  glNewList(list, GL_COMPILE), glRectf(0, 0, 1, 1), glEndList();
  draw(5);
  glGenBuffers(1, &pixel_buffer), glBindBuffer(GL_PIXEL_PACK_BUFFER, pixel_buffer);
  glPixelStorei(GL_PACK_SKIP_ROWS, 2), glPixelTransferf(GL_RED_SCALE, 0.5f), glReadBuffer(GL_NONE);
  glFinish();
  show("with odd state", buffer, ROOM);
  glBindBuffer(GL_PIXEL_PACK_BUFFER, 0), glReadBuffer(GL_FRONT);
  glReadPixels(0, 0, WIDTH, HEIGHT, GL_RGBA, GL_UNSIGNED_BYTE, second);
  show("read", second, ROOM);
  memset(buffer, 1, 999);
  glFinish();
  glFinish();
  memset(buffer, 1, 999);
  glFinish();
  show("with nothing drawn", buffer, ROOM);
  draw(15);
  OSMesaMakeCurrent(other, second, GL_UNSIGNED_BYTE, 64, 64);
  show("at a change of context", buffer, ROOM);
  glClear(GL_COLOR_BUFFER_BIT), glCallList(list), glFinish();
  show("a shared list", second, ROOM);
  OSMesaMakeCurrent(first, second, GL_UNSIGNED_BYTE, WIDTH, HEIGHT);
  glCallList(list), glFinish();
  show("another buffer", second, ROOM);
  pthread_t thread;
  pthread_create(&thread, NULL, draw_in_thread, first), pthread_join(thread, NULL);
  show("from a thread", second, ROOM);
  OSMesaMakeCurrent(first, buffer, GL_FLOAT, 128, 128);
  draw(25), glFinish();
  show("another size and type", buffer, ROOM);
  printf("released %d, ", OSMesaMakeCurrent(NULL, NULL, 0, 0, 0));
  printf("current %d\n", OSMesaGetCurrentContext() != NULL);
  OSMesaDestroyContext(other), OSMesaDestroyContext(first), OSMesaDestroyContext(NULL);
}

static void versions(void) {
  const int kWanted[][3] = {
      {OSMESA_CORE_PROFILE, 3, 3}, {OSMESA_COMPAT_PROFILE, 2, 1}, {OSMESA_CORE_PROFILE, 9, 0}, {7, 1, 0}};
  for (int i = 0; i < 4; ++i) {
    OSMesaContext context =
        OSMesaCreateContextAttribs((int[]){OSMESA_PROFILE, kWanted[i][0], OSMESA_CONTEXT_MAJOR_VERSION,
                                           kWanted[i][1], OSMESA_CONTEXT_MINOR_VERSION, kWanted[i][2], 0},
                                   NULL);
    printf("version %d.%d: %d\n", kWanted[i][1], kWanted[i][2], context != NULL);
    if (!context) continue;
    OSMesaPostprocess(context, "pp_nored", 0);
    OSMesaMakeCurrent(context, buffer, GL_FLOAT, 8, 8);
    ((void (*)(GLenum, GLint, const GLfloat*))OSMesaGetProcAddress("glClearBufferfv"))(
        GL_COLOR, 0, (GLfloat[]){-1, 2, 0.3f, 1});
    OSMesaGetProcAddress("glFinish")();
    show((const char*)glGetString(GL_VERSION), buffer, ROOM);
    if (i == 0) fprintf(stderr, "%s\n", glGetString(GL_RENDERER));
    OSMesaDestroyContext(context);
  }
}

int main(int count, char** words) {
  if (count > 1 && strcmp(words[1], "three-channels") == 0) {
    return !(has_three_channels_right(OSMESA_RGB, GL_UNSIGNED_BYTE, 1) &&
             has_three_channels_right(OSMESA_BGR, GL_UNSIGNED_BYTE, 1) &&
             has_three_channels_right(OSMESA_RGB, GL_UNSIGNED_SHORT, 2) &&
             has_three_channels_right(OSMESA_RGB, GL_FLOAT, 4));
  }
  formats();
  depths();
  bindings();
  versions();
}
