// The EGL entry points for windows, pixmaps and pbuffers, and for swapping.
#include <algorithm>

#include "client_lib/fronts/egl/objects.h"

namespace glrelay::egl {
namespace {

// Fills in the defaults, and refuses what this type of surface does not take.
Attributes surface_attributes(const Attributes& given, EGLint type) {
  Attributes all = {{EGL_GL_COLORSPACE, EGL_GL_COLORSPACE_LINEAR},
                    {EGL_VG_ALPHA_FORMAT, EGL_VG_ALPHA_FORMAT_NONPRE},
                    {EGL_VG_COLORSPACE, EGL_VG_COLORSPACE_sRGB}};
  if (type == EGL_WINDOW_BIT)
    all.insert({{EGL_RENDER_BUFFER, EGL_BACK_BUFFER}, {EGL_PRESENT_OPAQUE_EXT, EGL_FALSE}});
  if (type == EGL_PBUFFER_BIT) {
    all.insert({{EGL_WIDTH, 0},
                {EGL_HEIGHT, 0},
                {EGL_LARGEST_PBUFFER, EGL_FALSE},
                {EGL_TEXTURE_FORMAT, EGL_NO_TEXTURE},
                {EGL_TEXTURE_TARGET, EGL_NO_TEXTURE},
                {EGL_MIPMAP_TEXTURE, EGL_FALSE}});
  }
  for (const auto& [name, value] : given) {
    require(all.contains(name), EGL_BAD_ATTRIBUTE);
    all[name] = value;
  }
  all.insert({{EGL_RENDER_BUFFER, type == EGL_PIXMAP_BIT ? EGL_SINGLE_BUFFER : EGL_BACK_BUFFER},
              {EGL_SWAP_BEHAVIOR, EGL_BUFFER_DESTROYED},
              {EGL_MULTISAMPLE_RESOLVE, EGL_MULTISAMPLE_RESOLVE_DEFAULT},
              {EGL_HORIZONTAL_RESOLUTION, EGL_UNKNOWN},
              {EGL_VERTICAL_RESOLUTION, EGL_UNKNOWN},
              {EGL_PIXEL_ASPECT_RATIO, EGL_UNKNOWN}});
  return all;
}

PixelFormat surface_format(const Config& config, const Attributes& attributes) {
  const EGLAttrib space = attributes.at(EGL_GL_COLORSPACE);
  if (space != EGL_GL_COLORSPACE_SRGB && space != EGL_GL_COLORSPACE_LINEAR) throw Failure{EGL_BAD_ATTRIBUTE};
  PixelFormat format = config.format;
  format.srgb = space == EGL_GL_COLORSPACE_SRGB;
  if (std::ranges::count(process_connection().server().formats, format) == 0) throw Failure{EGL_BAD_MATCH};
  return format;
}

EGLSurface create_native(EglDisplay& display, EGLConfig config_handle, windows::NativeHandle native,
                         const Attributes& given, EGLint type) {
  const bool is_window = type == EGL_WINDOW_BIT;
  const Failure bad_native{is_window ? EGL_BAD_NATIVE_WINDOW : EGL_BAD_NATIVE_PIXMAP};
  if (!display.configs->front().visual || native == 0) throw Failure(bad_native);
  const Config& config = display.config(config_handle);
  Attributes attributes = surface_attributes(given, type);
  for (const auto& [id, surface] : display.surfaces.all()) {
    if (surface->native == native && !surface->presenter->is_destroyed()) throw Failure{EGL_BAD_ALLOC};
  }
  const auto presenter =
      display.windows().open(native, is_window ? windows::NativeKind::kWindow : windows::NativeKind::kPixmap,
                             config.format.alpha_bits != 0 && attributes[EGL_PRESENT_OPAQUE_EXT] == EGL_FALSE);
  if (!presenter) throw Failure(bad_native);
  auto surface = process_connection().create_surface(
      windows::options_for(presenter, surface_format(config, attributes), is_window));
  return display.surfaces.add({type, &config, std::move(surface), presenter, native, attributes});
}

template <EGLint kType>
EGLSurface create_by_handle(EGLDisplay handle, EGLConfig config, windows::NativeHandle native,
                            const EGLint* attributes) {
  return entry(handle, [&](EglDisplay& display) {
    return create_native(display, config, native, read_attributes(attributes), kType);
  });
}

template <EGLint kType, class Attribute>
EGLSurface create_by_address(EGLDisplay handle, EGLConfig config, const void* native,
                             const Attribute* attributes) {
  return entry(handle, [&](EglDisplay& display) {
    return create_native(display, config, display.windows().handle_at(native), read_attributes(attributes),
                         kType);
  });
}

EGLSurface create_pbuffer(EGLDisplay handle, EGLConfig config_handle, const EGLint* list) {
  return entry(handle, [&](EglDisplay& display) {
    const Config& config = display.config(config_handle);
    Attributes attributes = surface_attributes(read_attributes(list), EGL_PBUFFER_BIT);
    const EGLAttrib texels = attributes[EGL_TEXTURE_FORMAT];
    const EGLAttrib target = attributes[EGL_TEXTURE_TARGET];
    require(target == EGL_NO_TEXTURE || target == EGL_TEXTURE_2D, EGL_BAD_ATTRIBUTE);
    require(texels == EGL_NO_TEXTURE || texels == EGL_TEXTURE_RGB || texels == EGL_TEXTURE_RGBA,
            EGL_BAD_ATTRIBUTE);
    require((texels == EGL_NO_TEXTURE) == (target == EGL_NO_TEXTURE), EGL_BAD_MATCH);
    const EGLAttrib limit = process_connection().server().max_surface_size;
    const auto side = [&](EGLint name) {
      if (attributes[name] < 0) throw Failure{EGL_BAD_PARAMETER};
      if (attributes[name] > limit && attributes[EGL_LARGEST_PBUFFER] == EGL_FALSE)
        throw Failure{EGL_BAD_ALLOC};
      attributes[name] = std::min(attributes[name], limit);
      return std::max(1, static_cast<int>(attributes[name]));
    };
    const Size size{side(EGL_WIDTH), side(EGL_HEIGHT)};
    attributes[EGL_MIPMAP_LEVEL] = 0;
    auto surface = process_connection().create_surface({size, surface_format(config, attributes), false, true});
    return display.surfaces.add({EGL_PBUFFER_BIT, &config, std::move(surface), nullptr, 0, attributes});
  });
}

EGLBoolean destroy_surface(EGLDisplay handle, EGLSurface surface) {
  if (vendor::is_skipped("eglDestroySurface")) return EGL_TRUE;
  return entry(handle, [&](EglDisplay& display) {
    if (const auto& presenter = display.surfaces.at(surface)->presenter) presenter->close();
    display.surfaces.remove(surface);
  });
}

EGLBoolean query_surface(EGLDisplay handle, EGLSurface id, EGLint name, EGLint* value) {
  return entry(handle, [&](EglDisplay& display) {
    const EglSurface& surface = *display.surfaces.at(id);
    if (const auto found = surface.attributes.find(name); found != surface.attributes.end())
      return store(value, static_cast<EGLint>(found->second));
    switch (name) {
      case EGL_CONFIG_ID: return store(value, surface.config->id);
      case EGL_WIDTH: return store(value, surface.presenter->wanted_size(true).value().width);
      case EGL_HEIGHT: return store(value, surface.presenter->wanted_size(true).value().height);
      case EGL_BUFFER_AGE_EXT:
        require(id == current.draw, EGL_BAD_SURFACE);
        return store(value, client::buffer_age(*surface.surface));
      case EGL_LARGEST_PBUFFER:
      case EGL_TEXTURE_FORMAT:
      case EGL_TEXTURE_TARGET:
      case EGL_MIPMAP_TEXTURE:
      case EGL_MIPMAP_LEVEL: return;  // Only a pbuffer has these, and asking is no error.
      default: throw Failure{EGL_BAD_ATTRIBUTE};
    }
  });
}

EGLBoolean surface_attrib(EGLDisplay handle, EGLSurface id, EGLint name, EGLint value) {
  return entry(handle, [&](EglDisplay& display) {
    Attributes& attributes = display.surfaces.at(id)->attributes;
    if (name == EGL_MIPMAP_LEVEL) {
      require(attributes.contains(name), EGL_BAD_PARAMETER);
      if (value == 0 || attributes[EGL_MIPMAP_TEXTURE] == EGL_FALSE) return void(attributes[name] = value);
      guest::say(
          "drawing to a level of a pbuffer's mipmaps is not relayed; eglSurfaceAttrib gives EGL_BAD_PARAMETER");
      throw Failure{EGL_BAD_PARAMETER};
    }
    if (name != EGL_SWAP_BEHAVIOR && name != EGL_MULTISAMPLE_RESOLVE) throw Failure{EGL_BAD_ATTRIBUTE};
    if (name == EGL_MULTISAMPLE_RESOLVE)
      return require(value == attributes[name], EGL_BAD_MATCH);  // No config offers the other.
    // The back buffer is preserved either way.
    require(value == EGL_BUFFER_PRESERVED || value == EGL_BUFFER_DESTROYED, EGL_BAD_PARAMETER);
    attributes[name] = value;
  });
}

// The server finds what has changed by itself, so the damage is only checked. A pbuffer's swap changes nothing
// for GL, but it marks a frame for --frames-out.
EGLBoolean swap_with_damage(EGLDisplay handle, EGLSurface id, const EGLint* damage, EGLint count) {
  vendor::require_own_context("eglSwapBuffers");
  const EGLBoolean has_swapped = guarded([&]() -> EGLBoolean {
    std::unique_lock lock(objects().mutex);
    const std::shared_ptr<EglSurface> swapped = initialized_display(handle).surfaces.at(id);
    lock.unlock();
    require(id == current.draw, EGL_BAD_SURFACE);
    require(count == 0 || (count > 0 && damage != nullptr), EGL_BAD_PARAMETER);
    require(!swapped->presenter || !swapped->presenter->is_destroyed(), EGL_BAD_NATIVE_WINDOW);
    try {
      swapped->presenter ? swapped->presenter->swap(*swapped->surface) : swapped->surface->swap();
    } catch (const SessionLost&) {
      throw Failure{EGL_CONTEXT_LOST};
    }
    return EGL_TRUE;
  });
  // A thread that does nothing but draw can be cancelled here.
  pthread_testcancel();
  return has_swapped;
}

EGLBoolean swap_buffers(EGLDisplay handle, EGLSurface id) { return swap_with_damage(handle, id, nullptr, 0); }

EGLBoolean swap_interval(EGLDisplay handle, EGLint interval) {
  return entry(handle, [&](EglDisplay& display) {
    if (current.context == EGL_NO_CONTEXT) throw Failure{EGL_BAD_CONTEXT};
    const EglSurface& surface = *display.surfaces.at(current.draw);
    if (surface.type == EGL_WINDOW_BIT)
      surface.presenter->set_swap_interval(*surface.surface, std::clamp(interval, 0, 1));
  });
}

EGLBoolean copy_buffers(EGLDisplay handle, EGLSurface id) {
  return entry(handle, [&](EglDisplay& display) {
    display.surfaces.at(id);
    guest::say("eglCopyBuffers is not relayed; it gives EGL_BAD_NATIVE_PIXMAP");
    throw Failure{EGL_BAD_NATIVE_PIXMAP};
  });
}

EGLSurface create_from_client_buffer(EGLDisplay handle) {
  return entry(handle, [](EglDisplay& /*display*/) -> EGLSurface { throw Failure{EGL_BAD_PARAMETER}; });
}

}  // namespace

std::vector<Function> surface_functions() {
  return {function("eglCreateWindowSurface", create_by_handle<EGL_WINDOW_BIT>),
          function("eglCreatePixmapSurface", create_by_handle<EGL_PIXMAP_BIT>),
          function("eglCreatePlatformWindowSurface", create_by_address<EGL_WINDOW_BIT, EGLAttrib>),
          function("eglCreatePlatformPixmapSurface", create_by_address<EGL_PIXMAP_BIT, EGLAttrib>),
          function("eglCreatePlatformWindowSurfaceEXT", create_by_address<EGL_WINDOW_BIT, EGLint>),
          function("eglCreatePlatformPixmapSurfaceEXT", create_by_address<EGL_PIXMAP_BIT, EGLint>),
          function("eglCreatePbufferSurface", create_pbuffer),
          function("eglCreatePbufferFromClientBuffer", create_from_client_buffer),
          function("eglDestroySurface", destroy_surface),
          function("eglQuerySurface", query_surface),
          function("eglSurfaceAttrib", surface_attrib),
          function("eglSwapBuffers", swap_buffers),
          function("eglSwapBuffersWithDamageEXT", swap_with_damage),
          function("eglSwapBuffersWithDamageKHR", swap_with_damage),
          function("eglSwapInterval", swap_interval),
          function("eglCopyBuffers", copy_buffers)};
}

}  // namespace glrelay::egl
