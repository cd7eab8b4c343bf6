// Expected: Mesa's drirc work-arounds for a named program apply: as heaven_x64, a late #extension line
// compiles.
#include "case.h"

int main(int argc, char** argv) {
  time_limit(20);
  if (argc == 1) {
    // Mesa takes the name from argv[0].
    execv("/proc/self/exe", (char*[]){"heaven_x64", "renamed", NULL});
    FAIL("cannot start again");
  }
  open_glx();
  const char* source =
      "#version 130\nuniform vec4 tint;\n#extension GL_ARB_texture_rectangle : enable\n"
      "void main() { gl_FragColor = tint; }\n";
  GLuint shader = glCreateShader(GL_FRAGMENT_SHADER);
  glShaderSource(shader, 1, &source, NULL);
  glCompileShader(shader);
  GLint compiled = 0;
  char log[200] = "";
  glGetShaderiv(shader, GL_COMPILE_STATUS, &compiled);
  glGetShaderInfoLog(shader, sizeof log, NULL, log);
  CHECK(compiled, "%s does not get its work-around: %.*s", argv[0], (int)strcspn(log, "\n"), log);
}
