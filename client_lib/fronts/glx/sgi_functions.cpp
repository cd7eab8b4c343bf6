// SGI's extensions that became GLX 1.3. They go through libglvnd's functions of GLX 1.3, since it has to learn
// of every config, context and drawable, and of what is current.
#include <array>

#include "client_lib/fronts/glx/objects.h"

namespace glrelay::glx {
namespace {

struct Glvnd {
  os::SharedLibrary<Error> library_{"libGLX.so.0"};
  GLRELAY_IMPORT(glXChooseFBConfig);
  GLRELAY_IMPORT(glXCreateNewContext);
  GLRELAY_IMPORT(glXCreatePbuffer);
  GLRELAY_IMPORT(glXCreatePixmap);
  GLRELAY_IMPORT(glXDestroyPbuffer);
  GLRELAY_IMPORT(glXGetConfig);
  GLRELAY_IMPORT(glXGetCurrentReadDrawable);
  GLRELAY_IMPORT(glXGetFBConfigAttrib);
  GLRELAY_IMPORT(glXGetSelectedEvent);
  GLRELAY_IMPORT(glXGetVisualFromFBConfig);
  GLRELAY_IMPORT(glXMakeContextCurrent);
  GLRELAY_IMPORT(glXQueryDrawable);
  GLRELAY_IMPORT(glXSelectEvent);
};

// It has loaded this library, so it is there.
const Glvnd& glvnd() { return os::loaded<Glvnd>(); }

GLXPixmap create_pixmap(Display* dpy, GLXFBConfig config, Pixmap pixmap) {
  return glvnd().glXCreatePixmap(dpy, config, pixmap, nullptr);
}

GLXFBConfig config_of_visual(Display* dpy, XVisualInfo* visual) {
  std::array<int, 3> wanted = {GLX_FBCONFIG_ID, 0, None};
  if (glvnd().glXGetConfig(dpy, visual, GLX_FBCONFIG_ID, &wanted[1]) != Success) return nullptr;
  int count = 0;
  const auto found = windows::owned(glvnd().glXChooseFBConfig(dpy, visual->screen, wanted.data(), &count));
  return found ? *found : nullptr;
}

GLXPbuffer create_pbuffer(Display* dpy, GLXFBConfig config, int width, int height, const int* attributes) {
  std::vector<int> all = {GLX_PBUFFER_WIDTH, width, GLX_PBUFFER_HEIGHT, height};
  for (; attributes != nullptr && *attributes != None; attributes += 2)
    all.insert(all.end(), attributes, attributes + 2);
  all.push_back(None);
  return glvnd().glXCreatePbuffer(dpy, config, all.data());
}

// Mesa's header has this return a number, and the registry has it return nothing.
int query_pbuffer(Display* dpy, GLXPbuffer pbuffer, int name, unsigned* value) {
  glvnd().glXQueryDrawable(dpy, pbuffer, name, value);
  return Success;
}

// Looks libglvnd's function up only when it is called: libglvnd holds locks while it asks for ours.
template <auto kMember>
struct Same;

template <class Result, class... Parameters, Result (*Glvnd::*kMember)(Parameters...)>
struct Same<kMember> {
  static Result call(Parameters... parameters) { return (glvnd().*kMember)(parameters...); }
};

}  // namespace

std::vector<Function> sgi_functions() {
  return {function("glXChooseFBConfigSGIX", Same<&Glvnd::glXChooseFBConfig>::call),
          function("glXGetFBConfigAttribSGIX", Same<&Glvnd::glXGetFBConfigAttrib>::call),
          function("glXGetVisualFromFBConfigSGIX", Same<&Glvnd::glXGetVisualFromFBConfig>::call),
          function("glXCreateContextWithConfigSGIX", Same<&Glvnd::glXCreateNewContext>::call),
          function("glXCreateGLXPixmapWithConfigSGIX", create_pixmap),
          function("glXGetFBConfigFromVisualSGIX", config_of_visual),
          function("glXCreateGLXPbufferSGIX", create_pbuffer),
          function("glXDestroyGLXPbufferSGIX", Same<&Glvnd::glXDestroyPbuffer>::call),
          function("glXQueryGLXPbufferSGIX", query_pbuffer),
          function("glXSelectEventSGIX", Same<&Glvnd::glXSelectEvent>::call),
          function("glXGetSelectedEventSGIX", Same<&Glvnd::glXGetSelectedEvent>::call),
          function("glXMakeCurrentReadSGI", Same<&Glvnd::glXMakeContextCurrent>::call),
          function("glXGetCurrentReadDrawableSGI", Same<&Glvnd::glXGetCurrentReadDrawable>::call)};
}

}  // namespace glrelay::glx
