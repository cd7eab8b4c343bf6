// The GLX entry points for contexts.
#include "client_lib/fronts/glx/objects.h"
#include "client_lib/fronts/glx/protocol_numbers.h"
#include "client_lib/fronts/vendor/gl_versions.h"

namespace glrelay::glx {
namespace {

GLXContext create(Objects& all, Display* dpy, const Config* config, int screen, GLXContext share,
                  ContextOptions options) {
  if (config != nullptr) options.format = config->format;
  if (share != nullptr) {
    const auto other = all.context(share);
    if (other->screen != screen || other->options.lose_on_reset != options.lose_on_reset ||
        other->options.no_error != options.no_error)
      throw XFailure{BadMatch};
    options.share = other->context;
  }
  std::shared_ptr<Context> context;
  try {
    context = process_connection().create_context(options);
  } catch (const Error&) {
    // Programs try versions until one works, so this is no news to print.
    throw XFailure{kBadFbConfig, true};
  }
  options.share.reset();
  auto record = std::make_shared<GlxContext>(GlxContext{std::move(context), config, screen, options, dpy});
  // A destroyed context lives on while it is current, and its address must not be given out again meanwhile.
  auto* handle = reinterpret_cast<GLXContext>(record->context.get());
  all.contexts[handle] = std::move(record);
  return handle;
}

void check_render_type(int type) {
  if (type == GLX_RGBA_TYPE) return;
  throw XFailure{type == GLX_COLOR_INDEX_TYPE ? BadMatch : BadValue};
}

Api api_of(int profile) {
  if (profile == GLX_CONTEXT_CORE_PROFILE_BIT_ARB) return Api::kCore;
  if (profile == GLX_CONTEXT_COMPATIBILITY_PROFILE_BIT_ARB) return Api::kCompatibility;
  if (profile == GLX_CONTEXT_ES_PROFILE_BIT_EXT && process_connection().server().has_gles) return Api::kGles;
  throw XFailure{kBadProfile, true};
}

ContextOptions read_attributes(const int* attributes, int& screen) {
  ContextOptions options{Api::kCore};
  for (; attributes != nullptr && *attributes != None; attributes += 2) {
    const int value = attributes[1];
    switch (attributes[0]) {
      case GLX_CONTEXT_MAJOR_VERSION_ARB: options.major = value; break;
      case GLX_CONTEXT_MINOR_VERSION_ARB: options.minor = value; break;
      case GLX_CONTEXT_PROFILE_MASK_ARB: options.api = api_of(value); break;
      case GLX_CONTEXT_OPENGL_NO_ERROR_ARB: options.no_error = value != False; break;
      case GLX_RENDER_TYPE: check_render_type(value); break;
      case GLX_SCREEN: screen = value; break;
      case GLX_CONTEXT_FLAGS_ARB:
        if ((value & ~7) != 0) throw XFailure{BadValue};
        options.debug = (value & GLX_CONTEXT_DEBUG_BIT_ARB) != 0;
        options.forward_compatible = (value & GLX_CONTEXT_FORWARD_COMPATIBLE_BIT_ARB) != 0;
        options.robust_access = (value & GLX_CONTEXT_ROBUST_ACCESS_BIT_ARB) != 0;
        break;
      case GLX_CONTEXT_RESET_NOTIFICATION_STRATEGY_ARB:
        if (value != GLX_LOSE_CONTEXT_ON_RESET_ARB && value != GLX_NO_RESET_NOTIFICATION_ARB)
          throw XFailure{BadValue};
        options.lose_on_reset = value == GLX_LOSE_CONTEXT_ON_RESET_ARB;
        break;
      case GLX_CONTEXT_RELEASE_BEHAVIOR_ARB:
        if (value != GLX_CONTEXT_RELEASE_BEHAVIOR_NONE_ARB && value != GLX_CONTEXT_RELEASE_BEHAVIOR_FLUSH_ARB)
          throw XFailure{BadValue};
        options.flushes_on_release = value == GLX_CONTEXT_RELEASE_BEHAVIOR_FLUSH_ARB;
        break;
      default: throw XFailure{BadValue};
    }
  }
  vendor::settle_profile(options);
  if (!vendor::is_defined_version(options))
    throw options.api == Api::kGles ? XFailure{kBadProfile, true} : XFailure{BadMatch};
  if ((options.forward_compatible && options.major < 3) ||
      (options.no_error && (options.debug || options.robust_access)))
    throw XFailure{BadMatch};
  return options;
}

GLXContext create_context(Display* dpy, XVisualInfo* visual, GLXContext share, Bool /*direct*/) {
  return entry(dpy, kCreateContext, [&](Objects& all) {
    const Config& config = all.config(dpy, visual);
    return create(all, dpy, &config, config.screen, share, {});
  });
}

GLXContext create_new_context(Display* dpy, GLXFBConfig handle, int type, GLXContext share, Bool /*direct*/) {
  return entry(dpy, kCreateNewContext, [&](Objects& all) {
    const Config& config = all.config(dpy, handle);
    check_render_type(type);
    return create(all, dpy, &config, config.screen, share, {});
  });
}

GLXContext create_context_attribs(Display* dpy, GLXFBConfig handle, GLXContext share, Bool /*direct*/,
                                  const int* attributes) {
  return entry(dpy, kCreateContextAttribs, [&](Objects& all) {
    int screen = -1;
    const ContextOptions options = read_attributes(attributes, screen);
    const Config* config = handle != nullptr ? &all.config(dpy, handle) : nullptr;
    if (config == nullptr) all.screen(dpy, screen);
    return create(all, dpy, config, config != nullptr ? config->screen : screen, share, options);
  });
}

// A context that is current keeps itself alive until it is released.
void destroy_context(Display* dpy, GLXContext handle) {
  if (vendor::is_skipped("glXDestroyContext")) return;
  entry(dpy, kDestroyContext, [&](Objects& all) {
    for (const auto& [id, drawable] : all.display(dpy).drawables) {
      if (drawable->presenter && drawable->drawn_by == handle) drawable->presenter->leave_alone();
    }
    all.contexts.erase(handle);
  });
}

Bool make_current_as(int request, Display* dpy, GLXDrawable draw, GLXDrawable read, GLXContext handle) {
  if (handle == nullptr && vendor::is_skipped("glXMakeCurrent")) return True;
  return entry(dpy, request, [&](Objects& all) {
    if (handle == nullptr) {
      Context::release_current();
      current = {};
      return True;
    }
    const auto context = all.context(handle);
    if (client::is_current_in_another_thread(*context->context)) throw XFailure{BadAccess};
    if ((draw == None) != (read == None)) throw XFailure{BadMatch};
    const auto surface = [&](XID id) -> std::shared_ptr<Surface> {
      if (id == None) return nullptr;
      const auto drawable = all.drawable(dpy, id, context->config);
      if (!drawable) throw XFailure{kBadDrawable, true, id};
      if (id == draw) drawable->drawn_by = handle;
      return drawable->drawn_surface();
    };
    const auto draw_surface = surface(draw);
    const auto read_surface = surface(read);
    context->context->make_current(draw_surface, read_surface);
    current = {dpy, draw, context->options.api == Api::kGles};
    return True;
  });
}

Bool make_current(Display* dpy, GLXDrawable drawable, GLXContext handle) {
  return make_current_as(kMakeCurrent, dpy, drawable, drawable, handle);
}

Bool make_context_current(Display* dpy, GLXDrawable draw, GLXDrawable read, GLXContext handle) {
  return make_current_as(kMakeContextCurrent, dpy, draw, read, handle);
}

// "Direct" means that the X server does not render, and programs take "indirect" to mean OpenGL 1.4.
Bool is_direct(Display* dpy, GLXContext handle) {
  return entry(dpy, kIsDirect, [&](Objects& all) { return static_cast<Bool>(all.context(handle) != nullptr); });
}

int query_context(Display* dpy, GLXContext handle, int name, int* value) {
  return entry(dpy, kQueryContext, [&](Objects& all) {
    const auto context = all.context(handle);
    const Config* config = context->config;
    switch (name) {
      case GLX_FBCONFIG_ID: *value = config != nullptr ? config->id : None; break;
      case GLX_VISUAL_ID_EXT: *value = config != nullptr ? static_cast<int>(config->visual.id) : None; break;
      case GLX_RENDER_TYPE: *value = GLX_RGBA_TYPE; break;
      case GLX_SCREEN: *value = context->screen; break;
      default: return GLX_BAD_ATTRIBUTE;
    }
    return Success;
  });
}

void copy_context(Display* dpy, GLXContext /*from*/, GLXContext /*to*/, unsigned long /*mask*/) {
  entry(dpy, kCopyContext, [](Objects& /*all*/) {
    throw Error("glXCopyContext is not relayed: neither back end can copy a context's state");
  });
}

void wait_gl() { client::finish_and_wait(); }

void wait_x() {
  if (current.display == nullptr || vendor::is_skipped("glXWaitX")) return;
  xlib().XSync(current.display, False);
  guarded(current.display, kWaitX, client::take_native_drawing);
}

}  // namespace

std::vector<Function> context_functions() {
  return {function("glXCreateContext", create_context),
          function("glXCreateNewContext", create_new_context),
          function("glXCreateContextAttribsARB", create_context_attribs),
          function("glXDestroyContext", destroy_context),
          function("glXMakeCurrent", make_current),
          function("glXMakeContextCurrent", make_context_current),
          function("glXIsDirect", is_direct),
          function("glXQueryContext", query_context),
          function("glXCopyContext", copy_context),
          function("glXWaitGL", wait_gl),
          function("glXWaitX", wait_x)};
}

}  // namespace glrelay::glx
