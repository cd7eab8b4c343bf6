// Does to its process what real programs do, and checks that GL still works.
//
//   guest NAME
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdlib>
#include <map>
#include <thread>

#include "x_window.h"

namespace {

void check_gl_works() {
  static int shade = 0;
  shade = (shade + 51) % 256;
  glClearColor(static_cast<float>(shade) / 255, 0, 0, 1);
  glClear(GL_COLOR_BUFFER_BIT);
  std::array<GLubyte, 4> pixel{};
  glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel.data());
  expect(pixel[0] == shade && pixel[3] == 255, "GL does not draw");
}

void in_child(void (*work)()) {
  std::fflush(nullptr);
  const pid_t child = fork();
  if (child == 0) {
    work();
    std::exit(0);
  }
  int status = -1;
  expect(waitpid(child, &status, 0) == child && status == 0, "the child failed");
  expect(wait(nullptr) == -1, "the program has a child that it did not start");
}

void draw_in_new_window() {
  const GlWindow window(20, 20);
  check_gl_works();
  window.swap();
}

void forks() {
  in_child(draw_in_new_window);
  draw_in_new_window();
  in_child([] { glClear(GL_COLOR_BUFFER_BIT); });
  in_child([] { execlp("true", "true", nullptr); });
  check_gl_works();
  in_child(draw_in_new_window);
  check_gl_works();
}

void exits_while_current() {
  std::atexit([] {
    check_gl_works();
    std::puts("drew at exit");
  });
  std::thread(draw_in_new_window).join();
  draw_in_new_window();
}

volatile sig_atomic_t alarms = 0;
volatile sig_atomic_t faults = 0;
thread_local volatile sig_atomic_t is_own_thread = 0;

void signals() {
  is_own_thread = 1;
  struct sigaction action {};
  action.sa_flags = SA_SIGINFO;
  action.sa_sigaction = [](int signal, siginfo_t* info, void*) {
    if (is_own_thread == 0) _exit(9);
    if (signal == SIGALRM) alarms = alarms + 1;
    if (signal == SIGSEGV && mprotect(info->si_addr, 1, PROT_READ | PROT_WRITE) == 0) faults = faults + 1;
  };
  sigaction(SIGSEGV, &action, nullptr);
  sigaction(SIGALRM, &action, nullptr);
  const GlWindow window(20, 20);
  // While the program blocks the signal, no other thread may take it.
  sigset_t alarm_only;
  sigemptyset(&alarm_only);
  sigaddset(&alarm_only, SIGALRM);
  pthread_sigmask(SIG_BLOCK, &alarm_only, nullptr);
  ualarm(300, 300);
  for (int i = 0; i < 200; ++i) {
    if (i == 50) pthread_sigmask(SIG_UNBLOCK, &alarm_only, nullptr);
    check_gl_works();
    window.swap();
  }
  ualarm(0, 0);
  *static_cast<volatile char*>(mmap(nullptr, 1, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)) = 1;
  expect(alarms > 0 && faults == 1, "the program's handlers did not run");
}

void becomes_sleep() {
  draw_in_new_window();
  execlp("sleep", "sleep", "60", nullptr);
}

// For tests that cut something off under a running program.
void draws_until_killed() {
  const GlWindow window(20, 20);
  check_gl_works();
  std::puts("drawing");
  std::fflush(stdout);
  for (int frame = 0; frame < 60000; ++frame) {
    draw_triangle(static_cast<float>(frame));
    window.swap();
    usleep(1000);
  }
}

}  // namespace

int main(int argc, char** argv) {
  const std::map<std::string, void (*)()> habits = {{"forks", forks},
                                                    {"exits_while_current", exits_while_current},
                                                    {"signals", signals},
                                                    {"becomes_sleep", becomes_sleep},
                                                    {"draws_until_killed", draws_until_killed}};
  try {
    expect(argc == 2, "usage: guest NAME");
    habits.at(argv[1])();
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "guest: %s\n", error.what());
    return 1;
  }
}
