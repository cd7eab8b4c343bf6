// The EGL entry points for contexts.
#include "client_lib/fronts/egl/objects.h"
#include "client_lib/fronts/vendor/gl_versions.h"

namespace glrelay::egl {
namespace {

ContextOptions read_options(const EGLint* attributes) {
  const bool gles = current.api == EGL_OPENGL_ES_API;
  ContextOptions options{gles ? Api::kGles : Api::kCore};
  EGLAttrib profile = EGL_CONTEXT_OPENGL_CORE_PROFILE_BIT;
  // One at a time, since a list with a wrong attribute may have no end.
  for (; attributes != nullptr && *attributes != EGL_NONE; attributes += 2) {
    const EGLint value = attributes[1];
    switch (attributes[0]) {
      case EGL_CONTEXT_MAJOR_VERSION: options.major = value; break;
      case EGL_CONTEXT_MINOR_VERSION: options.minor = value; break;
      case EGL_CONTEXT_OPENGL_DEBUG: options.debug |= value != EGL_FALSE; break;
      case EGL_CONTEXT_OPENGL_FORWARD_COMPATIBLE: options.forward_compatible |= value != EGL_FALSE; break;
      case EGL_CONTEXT_OPENGL_ROBUST_ACCESS:
      case EGL_CONTEXT_OPENGL_ROBUST_ACCESS_EXT: options.robust_access |= value != EGL_FALSE; break;
      case EGL_CONTEXT_OPENGL_NO_ERROR_KHR: options.no_error = value != EGL_FALSE; break;
      case EGL_CONTEXT_OPENGL_PROFILE_MASK:
        require(!gles, EGL_BAD_ATTRIBUTE);
        profile = value;
        break;
      case EGL_CONTEXT_FLAGS_KHR:
        require((value & ~(gles ? EGL_CONTEXT_OPENGL_DEBUG_BIT_KHR : 7)) == 0, EGL_BAD_ATTRIBUTE);
        options.debug |= (value & EGL_CONTEXT_OPENGL_DEBUG_BIT_KHR) != 0;
        options.forward_compatible |= (value & EGL_CONTEXT_OPENGL_FORWARD_COMPATIBLE_BIT_KHR) != 0;
        options.robust_access |= (value & EGL_CONTEXT_OPENGL_ROBUST_ACCESS_BIT_KHR) != 0;
        break;
      case EGL_CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY:
      case EGL_CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY_EXT:
        require(value == EGL_LOSE_CONTEXT_ON_RESET || value == EGL_NO_RESET_NOTIFICATION, EGL_BAD_ATTRIBUTE);
        options.lose_on_reset = value == EGL_LOSE_CONTEXT_ON_RESET;
        break;
      case EGL_CONTEXT_RELEASE_BEHAVIOR_KHR:
        require(
            value == EGL_CONTEXT_RELEASE_BEHAVIOR_NONE_KHR || value == EGL_CONTEXT_RELEASE_BEHAVIOR_FLUSH_KHR,
            EGL_BAD_ATTRIBUTE);
        options.flushes_on_release = value == EGL_CONTEXT_RELEASE_BEHAVIOR_FLUSH_KHR;
        break;
      default: throw Failure{EGL_BAD_ATTRIBUTE};
    }
  }
  require(!gles || !options.forward_compatible, EGL_BAD_ATTRIBUTE);
  vendor::settle_profile(options);
  if (options.api == Api::kCore && profile != EGL_CONTEXT_OPENGL_CORE_PROFILE_BIT) {
    require(profile == EGL_CONTEXT_OPENGL_COMPATIBILITY_PROFILE_BIT, EGL_BAD_MATCH);
    options.api = Api::kCompatibility;
  }
  require(vendor::is_defined_version(options) && (!options.forward_compatible || options.major >= 3) &&
              !(options.no_error && (options.debug || options.robust_access)),
          EGL_BAD_MATCH);
  return options;
}

EGLContext create_context(EGLDisplay handle, EGLConfig config_handle, EGLContext share,
                          const EGLint* attributes) {
  return entry(handle, [&](EglDisplay& display) {
    const Config* config = config_handle != EGL_NO_CONFIG_KHR ? &display.config(config_handle) : nullptr;
    ContextOptions options = read_options(attributes);
    if (config != nullptr) options.format = config->format;
    if (share != EGL_NO_CONTEXT) {
      const EglContext& other = *display.contexts.at(share);
      require(
          other.options.lose_on_reset == options.lose_on_reset && other.options.no_error == options.no_error,
          EGL_BAD_MATCH);
      options.share = other.context;
    }
    std::shared_ptr<Context> context;
    try {
      context = process_connection().create_context(options);
    } catch (const Error&) {
      throw Failure{EGL_BAD_MATCH};  // Programs try versions until one works, so this is no news to print.
    }
    options.share.reset();
    return display.contexts.add({std::move(context), config, options});
  });
}

EGLBoolean destroy_context(EGLDisplay handle, EGLContext context) {
  if (vendor::is_skipped("eglDestroyContext")) return EGL_TRUE;
  return entry(handle, [&](EglDisplay& display) {
    for (const auto& [id, surface] : display.surfaces.all()) {
      if (surface->presenter && surface->drawn_by == context) surface->presenter->leave_alone();
    }
    display.contexts.remove(context);
  });
}

EGLBoolean release_thread() {
  if (vendor::is_skipped("eglReleaseThread")) return EGL_TRUE;
  Context::release_current();
  current = {};
  return EGL_TRUE;
}

EGLBoolean make_current(EGLDisplay handle, EGLSurface draw, EGLSurface read, EGLContext context) {
  if (context == EGL_NO_CONTEXT && draw == EGL_NO_SURFACE && read == EGL_NO_SURFACE) {
    if (vendor::is_skipped("eglMakeCurrent")) return EGL_TRUE;
    Context::release_current();
    current = {.api = current.api};
    return EGL_TRUE;
  }
  return entry(handle, [&](EglDisplay& display) {
    require(context != EGL_NO_CONTEXT && (draw == EGL_NO_SURFACE) == (read == EGL_NO_SURFACE), EGL_BAD_MATCH);
    const EglContext& target = *display.contexts.at(context);
    const auto surface = [&](EGLSurface id) -> std::shared_ptr<Surface> {
      if (id == EGL_NO_SURFACE) return nullptr;
      const EglSurface& found = *display.surfaces.at(id);
      // EGL 1.5, section 3.7.3.
      require(!client::is_current_in_another_thread(*found.surface), EGL_BAD_ACCESS);
      require(target.config == nullptr || target.config->format == found.config->format, EGL_BAD_MATCH);
      return found.surface;
    };
    const auto draw_surface = surface(draw);
    const auto read_surface = surface(read);
    require(!client::is_current_in_another_thread(*target.context), EGL_BAD_ACCESS);
    try {
      target.context->make_current(draw_surface, read_surface);
    } catch (const SessionLost&) {
      throw Failure{EGL_CONTEXT_LOST};
    }
    if (draw != EGL_NO_SURFACE) display.surfaces.at(draw)->drawn_by = context;
    current = {EGL_SUCCESS, handle, context, draw, read, current.api};
  });
}

EGLBoolean query_context(EGLDisplay handle, EGLContext id, EGLint name, EGLint* value) {
  return entry(handle, [&](EglDisplay& display) {
    const EglContext& context = *display.contexts.at(id);
    switch (name) {
      case EGL_CONFIG_ID: return store(value, context.config != nullptr ? context.config->id : 0);
      case EGL_CONTEXT_CLIENT_TYPE:
        return store(value, context.options.api == Api::kGles ? EGL_OPENGL_ES_API : EGL_OPENGL_API);
      case EGL_CONTEXT_CLIENT_VERSION: return store(value, context.options.major);
      case EGL_RENDER_BUFFER:
        if (id != current.context || current.draw == EGL_NO_SURFACE) return store(value, EGL_NONE);
        return store(value, display.surfaces.at(current.draw)->type == EGL_PIXMAP_BIT ? EGL_SINGLE_BUFFER
                                                                                      : EGL_BACK_BUFFER);
      default: throw Failure{EGL_BAD_ATTRIBUTE};
    }
  });
}

EGLBoolean bind_api(EGLenum api) {
  current.api = api;
  return EGL_TRUE;
}

EGLBoolean wait_client() {
  client::finish_and_wait();
  return EGL_TRUE;
}

EGLBoolean wait_native(EGLint engine) {
  if (current.context == EGL_NO_CONTEXT) return EGL_TRUE;
  return entry(current.display, [&](EglDisplay& display) {
    require(engine == EGL_CORE_NATIVE_ENGINE, EGL_BAD_PARAMETER);
    display.windows().sync();
    client::take_native_drawing();
  });
}

}  // namespace

std::vector<Function> context_functions() {
  return {function("eglCreateContext", create_context),
          function("eglDestroyContext", destroy_context),
          function("eglMakeCurrent", make_current),
          function("eglQueryContext", query_context),
          function("eglBindAPI", bind_api),
          function("eglReleaseThread", release_thread),
          function("eglWaitClient", wait_client),
          function("eglWaitGL", wait_client),
          function("eglWaitNative", wait_native)};
}

}  // namespace glrelay::egl
