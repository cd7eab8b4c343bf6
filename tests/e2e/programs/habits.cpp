// Ways of using GL whose cost the tests count and the benchmarks time. The timed ones print their seconds.
//
//   habits NAME AMOUNT
#include <array>
#include <chrono>
#include <cmath>
#include <functional>
#include <map>

#include "x_window.h"

namespace {

using Clock = std::chrono::steady_clock;

// Prints the seconds for one frame, once the first has been drawn.
void time_frames(const GlWindow& window, const std::function<void(int)>& draw) {
  int frames = -1;
  Clock::time_point start;
  do {
    glClear(GL_COLOR_BUFFER_BIT);
    draw(frames);
    window.swap();
    if (++frames == 0) {
      glFinish();
      start = Clock::now();
    }
  } while (frames < 3 || Clock::now() - start < std::chrono::seconds(1));
  glFinish();
  expect(glGetError() == GL_NO_ERROR, "a GL error");
  std::printf("%.9f\n", std::chrono::duration<double>(Clock::now() - start).count() / frames);
}

float scattered(int number) { return std::sin(static_cast<float>(number)); }

void still(int frames) {
  const GlWindow window(1280, 720);
  glNewList(1, GL_COMPILE);
  draw_triangle(0);
  glEndList();
  for (int frame = 0; frame < frames; ++frame) {
    glCallList(1);
    window.swap();
  }
}

void check_errors(int frames) {
  const GlWindow window(20, 20);
  int errors = 0;
  for (int frame = 0; frame < frames; ++frame) {
    glLineWidth(frame == 5 ? -1 : 1);
    errors += glGetError() == GL_INVALID_VALUE ? 1 : 0;
    window.swap();
  }
  std::printf("%d error\n", errors);
}

void first_frame(int /*amount*/) {
  const GlWindow window(300, 300);
  draw_triangle(0);
  window.swap();
  glFinish();
}

void small_draws(int draws) {
  const GlWindow window(32, 32);
  const char* source =
      "uniform vec4 shift; void main() { gl_Position = gl_Vertex + shift; gl_FrontColor = shift; }";
  const GLuint program = glCreateShaderProgramv(GL_VERTEX_SHADER, 1, &source);
  glUseProgram(program);
  const GLint shift = glGetUniformLocation(program, "shift");
  const std::array<GLfloat, 6> corners = {0, 0, 0.1F, 0, 0, 0.1F};
  glBindBuffer(GL_ARRAY_BUFFER, 1);
  glBufferData(GL_ARRAY_BUFFER, sizeof corners, corners.data(), GL_STATIC_DRAW);
  glVertexPointer(2, GL_FLOAT, 0, nullptr);
  glEnableClientState(GL_VERTEX_ARRAY);
  time_frames(window, [&](int frame) {
    for (int i = 0; i < draws; ++i) {
      glUniform4f(shift, scattered(i + frame), scattered(3 * i), 0, 0);
      glDrawArrays(GL_TRIANGLES, 0, 3);
    }
  });
}

void immediate(int triangles) {
  const GlWindow window(32, 32);
  time_frames(window, [&](int frame) {
    glBegin(GL_TRIANGLES);
    for (int i = 0; i < triangles; ++i) {
      const float x = scattered(i + frame);
      const float y = scattered(3 * i);
      for (const auto& [dx, dy] : {std::pair{0.0F, 0.0F}, {0.1F, 0.0F}, {0.0F, 0.1F}}) {
        glColor3f(x, y, dx);
        glVertex2f(x + dx, y + dy);
      }
    }
    glEnd();
  });
}

void client_vertices(int thousands) {
  const GlWindow window(32, 32);
  std::vector<GLfloat> vertices(size_t{3000} * thousands, 2);
  glVertexPointer(3, GL_FLOAT, 0, vertices.data());
  glEnableClientState(GL_VERTEX_ARRAY);
  time_frames(window, [&](int frame) {
    vertices[0] = static_cast<float>(frame);
    glDrawArrays(GL_TRIANGLES, 0, 1000 * thousands);
  });
}

void upload(int megabytes) {
  const GlWindow window(32, 32);
  const std::vector<char> bytes(size_t{1} * megabytes << 20, 1);
  glBindBuffer(GL_ARRAY_BUFFER, 1);
  time_frames(window, [&](int /*frame*/) {
    glBufferData(GL_ARRAY_BUFFER, std::ssize(bytes), bytes.data(), GL_STREAM_DRAW);
  });
}

void pixels(int rows) {
  const GlWindow window(1600, rows);
  time_frames(window, [](int frame) { draw_triangle(static_cast<float>(frame)); });
}

}  // namespace

int main(int argc, char** argv) {
  const std::map<std::string, void (*)(int)> habits = {{"still", still},
                                                       {"check_errors", check_errors},
                                                       {"first_frame", first_frame},
                                                       {"small_draws", small_draws},
                                                       {"immediate", immediate},
                                                       {"client_vertices", client_vertices},
                                                       {"upload", upload},
                                                       {"pixels", pixels}};
  try {
    expect(argc == 3, "usage: habits NAME AMOUNT");
    habits.at(argv[1])(std::stoi(argv[2]));
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "habits: %s\n", error.what());
    return 1;
  }
}
