// Expected: GLFW hides and shows a window that has frames on their way, and the compositor finds no fault.
#include "case.h"

#include <GLFW/glfw3.h>

static void on_error(int code, const char* text) { FAIL("GLFW error 0x%x: %s", code, text); }

int main(void) {
  time_limit(30);
#ifdef GLFW_WAYLAND_LIBDECOR
  glfwInitHint(GLFW_WAYLAND_LIBDECOR, GLFW_WAYLAND_DISABLE_LIBDECOR);
#endif
  CHECK(glfwInit(), "no GLFW");
  glfwWindowHint(GLFW_FOCUS_ON_SHOW, GLFW_FALSE);
  GLFWwindow* window = glfwCreateWindow(200, 150, "hide and show", NULL, NULL);
  CHECK(window, "no window");
  glfwSetErrorCallback(on_error);
  glfwMakeContextCurrent(window);
  check_renderer();
  glfwSwapInterval(0);
  for (int round = 0; round < 10; ++round) {
    for (int frame = 0; frame < 5; ++frame) {
      clear(rand());
      glfwSwapBuffers(window);
      glfwPollEvents();
    }
    glfwHideWindow(window);
    usleep(round % 2 * 100000);
    glfwShowWindow(window);
    glfwPollEvents();
    CHECK(!glfwWindowShouldClose(window), "the compositor has ended the connection");
  }
  glfwTerminate();
}
