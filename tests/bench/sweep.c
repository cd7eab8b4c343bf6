// Stands in for a GPU: each frame costs the driver one copy, and changes every pixel. What is left is the way
// to the screen. "sweep WIDTH HEIGHT SECONDS REST" prints a line as each stage ends: starting, moving, resting,
// and being made exact.
#define GL_GLEXT_PROTOTYPES
#include <GL/glx.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

enum { TRAVEL = 240 };

static double now(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return t.tv_sec + t.tv_nsec / 1e9;
}

// Smooth shading with a little grain, as a lit and textured scene has.
static void make_backdrop(int width, int height) {
  unsigned* pixels = malloc(4ul * width * height);
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      const int grain = rand() % 4, red = 120 + 100 * sin(x / 37.) * cos(y / 53.),
                green = 120 + 100 * sin((x + y) / 91.);
      pixels[y * width + x] =
          0xFF000000 | (red + grain) << 16 | (green + grain) << 8 | ((x / 64 + y / 64) % 2 * 90 + 60);
    }
  }
  GLuint texture, framebuffer;
  glGenTextures(1, &texture);
  glBindTexture(GL_TEXTURE_2D, texture);
  glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, width, height, 0, GL_BGRA, GL_UNSIGNED_BYTE, pixels);
  glGenFramebuffers(1, &framebuffer);
  glBindFramebuffer(GL_READ_FRAMEBUFFER, framebuffer);
  glFramebufferTexture2D(GL_READ_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, 0);
  free(pixels);
}

int main(int count, char** words) {
  Display* x = XOpenDisplay(NULL);
  if (count != 5 || !x) return 2;
  const int width = atoi(words[1]), height = atoi(words[2]), warm_up = 5;
  XVisualInfo* visual =
      glXChooseVisual(x, DefaultScreen(x), (int[]){GLX_RGBA, GLX_DOUBLEBUFFER, GLX_RED_SIZE, 8, None});
  XSetWindowAttributes wanted = {.colormap =
                                     XCreateColormap(x, DefaultRootWindow(x), visual->visual, AllocNone)};
  Window window = XCreateWindow(x, DefaultRootWindow(x), 0, 0, width, height, 0, visual->depth, InputOutput,
                                visual->visual, CWColormap | CWBorderPixel, &wanted);
  XMapWindow(x, window);
  glXMakeCurrent(x, window, glXCreateContext(x, visual, NULL, True));
  make_backdrop(width + TRAVEL, height);
  setlinebuf(stdout);
  double start = 0;
  int frame = 0;
  for (; frame <= warm_up || now() - start < atof(words[3]); ++frame) {
    if (frame == warm_up) glXWaitGL(), printf("started on %s\n", glGetString(GL_RENDERER)), start = now();
    const int left = abs(frame * 3 % (2 * TRAVEL) - TRAVEL);
    glBlitFramebuffer(left, 0, left + width, height, 0, 0, width, height, GL_COLOR_BUFFER_BIT, GL_NEAREST);
    glXSwapBuffers(x, window);
  }
  printf("FrameTime: %.3f ms\n", 1000 * (now() - start) / (frame - warm_up));
  sleep(atoi(words[4]));
  puts("rested");
  glXWaitGL();
  XSync(x, False);
  puts("exact");
  // Whoever measures looks at the window until then.
  getchar();
  return glGetError() != GL_NO_ERROR;
}
