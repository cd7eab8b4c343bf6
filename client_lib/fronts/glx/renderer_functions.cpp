// GLX_MESA_query_renderer. The versions are those of contexts that are made for the purpose, when first asked
// for.

#include <cstdlib>

#include "client_lib/fronts/glx/objects.h"
#include "client_lib/fronts/glx/protocol_numbers.h"

namespace glrelay::glx {
namespace {

// By API and major version. Never destroyed, since the program keeps the strings.
using Probes = std::map<std::pair<Api, int>, client::DriverStrings>;

// Empty for a kind of context that the server lacks.
const client::DriverStrings& probe(Api api, int major = 1, int minor = 0) {
  const auto [found, is_new] = os::per_process<Probes>().try_emplace({api, major});
  try {
    if (is_new) found->second = client::strings_of(*process_connection().create_context({api, major, minor}));
  } catch (const Error&) {
    // The extension's answer is version 0.0.
  }
  return found->second;
}

// The numbers of the first version in the text at or after `from`.
Bool read_version(const std::string& text, size_t from, std::span<unsigned> numbers) {
  const char* at = text.c_str() + std::min(text.find_first_of("0123456789", from), text.size());
  for (unsigned& number : numbers) {
    char* end = nullptr;
    number = std::strtoul(at, &end, 10);
    at = *end == '.' ? end + 1 : "";
  }
  return True;
}

Bool answer(int name, unsigned* value) {
  const auto gl_version = [&](Api api, int major, int minor) {
    return read_version(probe(api, major, minor).version, 0, {value, 2});
  };
  const auto number = [&](unsigned one) { return *value = one, True; };
  switch (name) {
    case GLX_RENDERER_VENDOR_ID_MESA:
    case GLX_RENDERER_DEVICE_ID_MESA: return number(0xFFFFFFFF);  // It is no device of this machine.
    case GLX_RENDERER_VERSION_MESA: {
      const std::string& version = probe(Api::kCompatibility).version;
      return read_version(version, version.find(' '), {value, 3});
    }
    case GLX_RENDERER_ACCELERATED_MESA: return number(client::device_info().is_gpu ? 1 : 0);
    case GLX_RENDERER_UNIFIED_MEMORY_ARCHITECTURE_MESA: return number(client::device_info().is_gpu ? 0 : 1);
    case GLX_RENDERER_VIDEO_MEMORY_MESA: return number(client::device_info().megabytes);
    case GLX_RENDERER_PREFERRED_PROFILE_MESA:
      return number(probe(Api::kCore, 3, 2).version.empty() ? GLX_CONTEXT_COMPATIBILITY_PROFILE_BIT_ARB
                                                            : GLX_CONTEXT_CORE_PROFILE_BIT_ARB);
    case GLX_RENDERER_OPENGL_CORE_PROFILE_VERSION_MESA: return gl_version(Api::kCore, 3, 2);
    case GLX_RENDERER_OPENGL_COMPATIBILITY_PROFILE_VERSION_MESA: return gl_version(Api::kCompatibility, 1, 0);
    case GLX_RENDERER_OPENGL_ES_PROFILE_VERSION_MESA: return gl_version(Api::kGles, 1, 0);
    case GLX_RENDERER_OPENGL_ES2_PROFILE_VERSION_MESA: return gl_version(Api::kGles, 2, 0);
    default: return False;
  }
}

bool is_renderer(Display* dpy, int screen, int renderer) {
  return dpy != nullptr && screen >= 0 && screen < ScreenCount(dpy) && renderer == 0;
}

Bool query_integer(Display* dpy, int screen, int renderer, int name, unsigned* value) {
  return entry(dpy, kVendorPrivate, [&](Objects& /*all*/) {
    return is_renderer(dpy, screen, renderer) ? answer(name, value) : False;
  });
}

const char* query_string(Display* dpy, int screen, int renderer, int name) {
  return entry(dpy, kVendorPrivate, [&](Objects& /*all*/) -> const char* {
    if (!is_renderer(dpy, screen, renderer)) return nullptr;
    if (name == GLX_RENDERER_VENDOR_ID_MESA) return probe(Api::kCompatibility).vendor.c_str();
    return name == GLX_RENDERER_DEVICE_ID_MESA ? probe(Api::kCompatibility).renderer.c_str() : nullptr;
  });
}

Bool query_current_integer(int name, unsigned* value) {
  return query_integer(current.display, 0, 0, name, value);
}
const char* query_current_string(int name) { return query_string(current.display, 0, 0, name); }

}  // namespace

std::vector<Function> renderer_functions() {
  return {function("glXQueryRendererIntegerMESA", query_integer),
          function("glXQueryRendererStringMESA", query_string),
          function("glXQueryCurrentRendererIntegerMESA", query_current_integer),
          function("glXQueryCurrentRendererStringMESA", query_current_string)};
}

}  // namespace glrelay::glx
