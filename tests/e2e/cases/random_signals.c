// Expected: handlers may call GL or exit() at any moment. Arguments: a seed, the number of runs, and the number
// of handlers that draw and return in each, before one exits. With "altstack", the handlers cannot be held, and
// a run may also end with status 69.
#include "case.h"

static Glx g;
static int answers;
static int leaves_politely;

static void look(int signal) {
  (void)signal;
  unsigned before = gl_pixel(SIDE - 1, SIDE - 1);
  GLfloat color[4];
  glGetFloatv(GL_COLOR_CLEAR_VALUE, color);
  glEnable(GL_SCISSOR_TEST);
  check_draws(before ^ 0xFFFFFF);
  glDisable(GL_SCISSOR_TEST);
  glClearColor(color[0], color[1], color[2], color[3]);
  CHECK(write(answers, "", 1) == 1, "the pipe is broken");
}

static void leave(int signal) {
  (void)signal;
  if (leaves_politely) {
    glDeleteTextures(1, &(GLuint){1});
    glFinish();
    glXMakeCurrent(g.x, None, NULL);
    glXDestroyContext(g.x, g.context);
  }
  exit(0);
}

static void draw_for_ever(int flags) {
  static char texels[256 * 256 * 4], stack[1 << 20];
  g = open_glx();
  sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = sizeof stack}, NULL);
  sigaction(SIGUSR1, &(struct sigaction){.sa_handler = look, .sa_flags = flags}, NULL);
  sigaction(SIGTERM, &(struct sigaction){.sa_handler = leave, .sa_flags = flags | SA_RESETHAND}, NULL);
  glScissor(0, 0, 8, 8);
  for (unsigned frame = 0;; ++frame) {
    clear(frame & 0xFF);
    glBindTexture(GL_TEXTURE_2D, 1);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 256, 256, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels);
    for (int i = 0; i < 2000; ++i) glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAX_LEVEL, i);
    CHECK(gl_pixel(50, 50) == (frame & 0xFF) && glGetError() == GL_NO_ERROR, "a handler has disturbed frame %u",
          frame);
    glXSwapBuffers(g.x, g.window);
    if (frame == 0) CHECK(write(answers, "", 1) == 1, "the pipe is broken");
  }
}

int main(int argc, char** argv) {
  const int uses_own_stack = argc > 4;
  srand(atoi(argv[1]));
  for (int run = 0; run < atoi(argv[2]); ++run) {
    int ends[2], status = 0;
    CHECK(pipe(ends) == 0, "no pipe");
    answers = ends[1];
    leaves_politely = run % 2;
    pid_t child = fork();
    if (child == 0) time_limit(30), draw_for_ever(uses_own_stack ? SA_ONSTACK : 0);
    close(ends[1]);
    for (int left = atoi(argv[3]); left >= 0 && read(ends[0], &status, 1) == 1; --left) {
      usleep(rand() % 5000);
      kill(child, left > 0 ? SIGUSR1 : SIGTERM);
    }
    waitpid(child, &status, 0);
    close(ends[0]);
    CHECK(status == 0 || (uses_own_stack && status == 69 << 8), "run %d has ended with status 0x%x", run,
          status);
  }
}
