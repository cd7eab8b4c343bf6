// Expected: a compute shader runs with the size of group that its dispatch gives.
#include "case.h"

int main(void) {
  time_limit(60);
  open_pbuffer(headless_display());
  const char* source =
      "#version 430\n#extension GL_ARB_compute_variable_group_size : require\nlayout(local_size_variable) in;\n"
      "layout(binding = 0) buffer Counts { uint runs; };\nvoid main() { atomicAdd(runs, 1u); }";
  glUseProgram(glCreateShaderProgramv(GL_COMPUTE_SHADER, 1, &source));
  GLuint buffer, runs = 0;
  glGenBuffers(1, &buffer);
  glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, buffer);
  glBufferData(GL_SHADER_STORAGE_BUFFER, sizeof runs, &runs, GL_DYNAMIC_READ);
  const PFNGLDISPATCHCOMPUTEGROUPSIZEARBPROC dispatch =
      EGL_PROC(PFNGLDISPATCHCOMPUTEGROUPSIZEARBPROC, "glDispatchComputeGroupSizeARB");
  for (GLuint round = 1; round <= 2; ++round) {
    dispatch(2, 1, 1, 3, 5, 1);
    glMemoryBarrier(GL_BUFFER_UPDATE_BARRIER_BIT);
    runs = *(GLuint*)glMapBufferRange(GL_SHADER_STORAGE_BUFFER, 0, sizeof runs, GL_MAP_READ_BIT);
    glUnmapBuffer(GL_SHADER_STORAGE_BUFFER);
    CHECK(glGetError() == GL_NO_ERROR && runs == 30 * round, "the shader has run %u times", runs);
  }
  glDispatchCompute(1, 1, 1);
  CHECK(glGetError() == GL_INVALID_OPERATION, "a dispatch without a size was taken");
}
