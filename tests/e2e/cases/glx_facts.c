// Prints what toolkits ask GLX, for comparing with Mesa: each kind of config, the renderer, and the release
// behaviour.
#include "case.h"

int main(void) {
  time_limit(20);
  Glx g = open_glx();
  int count = 0, value = 0;
  GLXFBConfig* configs = glXGetFBConfigs(g.x, 0, &count);
  const int names[] = {GLX_X_VISUAL_TYPE, GLX_DOUBLEBUFFER,   GLX_ALPHA_SIZE, GLX_DEPTH_SIZE,
                       GLX_STENCIL_SIZE,  GLX_ACCUM_RED_SIZE, GLX_SAMPLES,    GLX_FRAMEBUFFER_SRGB_CAPABLE_ARB};
  for (int i = 0; i < count; ++i) {
    XVisualInfo* visual = glXGetVisualFromFBConfig(g.x, configs[i]);
    if (glXGetFBConfigAttrib(g.x, configs[i], GLX_RED_SIZE, &value) != Success || value != 8 || !visual)
      continue;
    printf("depth %d:", visual->depth);
    for (int n = 0; n < 8; ++n) glXGetFBConfigAttrib(g.x, configs[i], names[n], &value), printf(" %d", value);
    putchar('\n');
  }
  for (int name = GLX_RENDERER_VENDOR_ID_MESA; name <= GLX_RENDERER_OPENGL_ES2_PROFILE_VERSION_MESA; ++name) {
    unsigned numbers[3] = {0};
    CHECK(GLX_PROC(PFNGLXQUERYCURRENTRENDERERINTEGERMESAPROC, "glXQueryCurrentRendererIntegerMESA")(name,
                                                                                                    numbers),
          "no answer to 0x%x", name);
    if (name == GLX_RENDERER_VIDEO_MEMORY_MESA) numbers[0] = numbers[0] > 0;
    if (name != GLX_RENDERER_UNIFIED_MEMORY_ARCHITECTURE_MESA)
      printf("renderer 0x%x: %u %u %u\n", name, numbers[0], numbers[1], numbers[2]);
  }
  const char* renderer = GLX_PROC(PFNGLXQUERYRENDERERSTRINGMESAPROC, "glXQueryRendererStringMESA")(
      g.x, 0, 0, GLX_RENDERER_DEVICE_ID_MESA);
  CHECK(strcmp(renderer, (const char*)glGetString(GL_RENDERER)) == 0, "the renderer is %s", renderer);
  configs = glXChooseFBConfig(g.x, 0, (int[]){GLX_DOUBLEBUFFER, True, GLX_RED_SIZE, 8, None}, &count);
  for (int i = 0; i < 3; ++i) {
    const int wanted = i == 1 ? GLX_CONTEXT_RELEASE_BEHAVIOR_NONE_ARB : GLX_CONTEXT_RELEASE_BEHAVIOR_FLUSH_ARB;
    glXMakeCurrent(g.x, make_window(g.x, glXGetVisualFromFBConfig(g.x, *configs), 0, 0, 9),
                   GLX_PROC(PFNGLXCREATECONTEXTATTRIBSARBPROC, "glXCreateContextAttribsARB")(
                       g.x, *configs, NULL, True, (int[]){GLX_CONTEXT_RELEASE_BEHAVIOR_ARB, wanted, None}));
    glGetIntegerv(GL_CONTEXT_RELEASE_BEHAVIOR, &value);
    printf("context %d releases with 0x%x\n", i, value);
  }
}
