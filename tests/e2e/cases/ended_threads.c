// Expected: a drawing thread can be cancelled, and a process exits while another of its threads is stuck in a
// GL call.
#include "case.h"

#include <pthread.h>

static volatile int frames;

static void* draw(void* unused) {
  for (Glx g = open_glx();; ++frames) clear(frames), gl_pixel(1, 1), glXSwapBuffers(g.x, g.window);
  return unused;
}

static void stay(int signal) {
  while (signal != 0) pause();
}

static pthread_t start_drawing(void) {
  pthread_t thread;
  frames = 0;
  pthread_create(&thread, NULL, draw, NULL);
  while (frames < 3) usleep(1000);
  return thread;
}

int main(void) {
  time_limit(20);
  XInitThreads();
  step = "cancelling";
  pthread_t thread = start_drawing();
  pthread_cancel(thread);
  pthread_join(thread, NULL);
  step = "exit";
  sigaction(SIGUSR1, &(struct sigaction){.sa_handler = stay, .sa_flags = SA_ONSTACK}, NULL);
  pthread_kill(start_drawing(), SIGUSR1);
  usleep(50000);
}
