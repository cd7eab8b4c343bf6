#include "render_core/backends/supplied_surfaces.h"

#include <optional>
#include <tuple>
#include <utility>

#include "render_core/backends/driver_integer.h"
#include "render_core/backends/renderbuffers.h"

namespace glrelay::render {

struct SupplyingBackend::Group {
  // Made when the group first meets a supplied surface. It has no state of the program's.
  std::unique_ptr<NativeContext> helper;
  Renderbuffers::Dialect dialect;
};

struct SupplyingBackend::Surface : NativeSurface {
  Surface(SupplyingBackend& backend, const PixelFormat& format, uint32_t width, uint32_t height)
      : backend(backend), format(format), width(width), height(height) {}
  Surface(const Surface&) = delete;
  Surface& operator=(const Surface&) = delete;
  ~Surface() override { backend.free_images(*this); }

  SupplyingBackend& backend;
  PixelFormat format;
  uint32_t width;
  uint32_t height;
  std::unique_ptr<NativeSurface> base;
  bool is_supplied = false;
  // A supplied surface has its pixels in one of these two, or in neither while it is black.
  std::optional<Renderbuffers> images;
  std::optional<pixels::Picture> picture;
  std::shared_ptr<Group> group;
};

struct SupplyingBackend::Context : NativeContext {
  Context(SupplyingBackend& backend, const ContextRequest& request) : backend(backend), request(request) {}
  Context(const Context&) = delete;
  Context& operator=(const Context&) = delete;

  ~Context() override {
    // Mesa keeps framebuffer objects with the share group, where they would hold on to their images.
    try {
      if (stand_ins.owned[0] != 0)
        backend.within(*base, [&] { gl.DeleteFramebuffers(2, stand_ins.owned.data()); });
    } catch (const BackendError&) {
      // They go with the group.
    }
  }

  // OpenGL ES 1 has one target for both drawing and reading, and one colour attachment.
  bool is_gles1() const { return request.api == Api::kGles && request.major == 1; }

  // Returns the framebuffer object, or 0 if the surface needs none. It makes no GL call unless something has
  // changed, since the context may be between glBegin and glEnd.
  GLuint stand_in_for(const Surface* surface, bool reads, bool resolved = false) {
    if (surface == nullptr || !surface->images) return 0;
    if (stand_ins.owned[0] == 0) {
      gl.GenFramebuffers(2, stand_ins.owned.data());
      for (const GLuint name : stand_ins.owned)
        stand_ins.unhidden.emplace_back(proto::ObjectKind::kFramebuffer, name);
    }
    const size_t side = reads && !is_gles1() ? 1 : 0;
    const Renderbuffers& images = *surface->images;
    if (std::exchange(attached.at(side), images.serial(resolved)) != images.serial(resolved)) {
      const GLenum target = is_gles1() ? GL_FRAMEBUFFER : GL_DRAW_FRAMEBUFFER;
      const GLuint bound = driver_integer(GL_DRAW_FRAMEBUFFER_BINDING);
      gl.BindFramebuffer(target, stand_ins.owned.at(side));
      images.attach(target, request.api == Api::kGles ? 1 : kColorAttachments, resolved);
      gl.BindFramebuffer(target, bound);
      for (const GLuint name : images.names()) {
        if (name != 0) stand_ins.unhidden.emplace_back(proto::ObjectKind::kRenderbuffer, name);
      }
    }
    return stand_ins.owned.at(side);
  }

  SupplyingBackend& backend;
  ContextRequest request;
  std::unique_ptr<NativeContext> base;
  std::shared_ptr<Group> group;
  // The serial of what each of the two framebuffer objects has.
  std::array<uint64_t, 2> attached{};
};

SupplyingBackend::SupplyingBackend(std::unique_ptr<Backend> driver)
    : driver_(std::move(driver)), traits_(driver_->traits()) {
  traits_.formats.clear();
}

uint32_t SupplyingBackend::add_format(const PixelFormat& format) {
  traits_.formats.push_back(format);
  bases_.push_back(0);
  return bases_.size() - 1;
}

void SupplyingBackend::set_base(uint32_t format, uint32_t base) {
  bases_.at(format) = base;
  std::erase(traits_.supplied_formats, traits_.formats[format]);
  if (traits_.formats[format] != driver_->traits().formats[base])
    traits_.supplied_formats.push_back(traits_.formats[format]);
}

void SupplyingBackend::add_accumulating_formats() {
  traits_.lacks_accumulation = true;
  for (size_t plain = 0, count = bases_.size(); plain < count; ++plain) {
    PixelFormat format = traits_.formats[plain];
    format.accum_bits = 16;
    if (format.samples != 0) continue;
    const uint32_t number = add_format(format);
    bases_[number] = bases_[plain];
  }
}

uint32_t SupplyingBackend::recolor(uint32_t format, GLenum color) {
  constexpr GLenum kColors[] = {GL_RGB565, GL_RGB8, GL_RGB16, GL_RGB32F, GL_RGBA16, GL_RGBA32F};
  PixelFormat wanted = traits_.formats[format];
  if (std::ranges::count(kColors, color) == 0 || wanted.samples != 0 || wanted.srgb)
    throw BackendError("no surface of this format can have such a colour buffer");
  wanted.color = color;
  wanted.alpha_bits = color == GL_RGBA16 ? 16 : color == GL_RGBA32F ? 32 : 0;
  if (const auto known = std::ranges::find(traits_.formats, wanted); known != traits_.formats.end())
    return known - traits_.formats.begin();
  const uint32_t number = add_format(wanted);
  set_base(number, bases_[format]);
  return number;
}

MadeImage SupplyingBackend::create_image(NativeContext& context, const proto::ImageSource& source) {
  return driver_->create_image(*static_cast<Context&>(context).base, source);
}

void SupplyingBackend::run_deferred(uint32_t format) {
  auto trial = deferred_.extract(format);
  if (!trial) return;
  const auto restore = [this, context = context_, draw = draw_, read = read_] {
    make_current(context, draw, read);
  };
  try {
    trial.mapped()();
  } catch (const BackendError&) {
    deferred_.insert(std::move(trial));
    restore();
    throw;
  }
  restore();
}

void SupplyingBackend::remove_last_format() {
  std::erase(traits_.supplied_formats, traits_.formats.back());
  traits_.formats.pop_back();
  bases_.pop_back();
}

std::unique_ptr<NativeContext> SupplyingBackend::create_context(const ContextRequest& request,
                                                                NativeContext* share) {
  const auto* sharer = static_cast<Context*>(share);
  auto context = std::make_unique<Context>(*this, request);
  context->request.format = bases_.at(request.format);
  context->base = driver_->create_context(context->request, sharer != nullptr ? sharer->base.get() : nullptr);
  context->group = sharer != nullptr ? sharer->group : std::make_shared<Group>();
  return context;
}

std::unique_ptr<NativeSurface> SupplyingBackend::create_surface(uint32_t format, uint32_t width,
                                                                uint32_t height) {
  run_deferred(format);
  auto surface = std::make_unique<Surface>(*this, traits_.formats[format], width, height);
  if (traits_.lacks_accumulation) surface->format.accum_bits = 0;
  surface->is_supplied = surface->format != driver_->traits().formats[bases_[format]];
  surface->base = surface->is_supplied ? driver_->create_surface(bases_[format], 1, 1)
                                       : driver_->create_surface(bases_[format], width, height);
  return surface;
}

void SupplyingBackend::bind_current() {
  const auto base = [](const auto* wrapper) { return wrapper != nullptr ? wrapper->base.get() : nullptr; };
  driver_->make_current(base(context_), base(draw_), base(read_));
}

void SupplyingBackend::within(NativeContext& context, const std::function<void()>& work) {
  if (context_ != nullptr) gl.Finish();
  driver_->make_current(&context, nullptr, nullptr);
  try {
    work();
  } catch (...) {
    bind_current();
    throw;
  }
  gl.Finish();
  bind_current();
}

void SupplyingBackend::free_images(Surface& surface) noexcept {
  try {
    if (surface.images) within(*surface.group->helper, [&] { surface.images->free(); });
  } catch (const BackendError&) {
    // They go with the group.
  }
  surface.images.reset();
  surface.group.reset();
}

void SupplyingBackend::move_to_group_of(Context& context, Surface& surface) {
  if (!surface.is_supplied || surface.group == context.group) return;
  std::optional<Renderbuffers::Contents> contents;
  if (surface.images) {
    within(*surface.group->helper, [&] { contents = surface.images->take(); });
    free_images(surface);
  }
  Group& group = *context.group;
  if (!group.helper) {
    // Contexts that share need the same API, and the same answer to a reset.
    const bool gles = context.request.api == Api::kGles;
    group.helper = driver_->create_context({.api = gles ? Api::kGles : Api::kCompatibility,
                                            .major = 3,
                                            .lose_on_reset = context.request.lose_on_reset},
                                           context.base.get());
    within(*group.helper, [&] {
      group.dialect = {gles, !context.is_gles1() && driver_has_extension("GL_MESA_framebuffer_flip_y")};
    });
  }
  within(*group.helper, [&] {
    surface.images.emplace(group.dialect, surface.format, surface.width, surface.height);
    surface.group = context.group;
    if (contents && !surface.images->restore(*contents)) context.has_lost_contents = true;
    if (surface.picture) surface.images->write(*std::exchange(surface.picture, std::nullopt));
  });
}

void SupplyingBackend::make_current(NativeContext* native, NativeSurface* draw, NativeSurface* read) {
  auto* context = static_cast<Context*>(native);
  for (NativeSurface* surface : {draw, read}) {
    if (surface != nullptr) move_to_group_of(*context, static_cast<Surface&>(*surface));
  }
  const std::tuple before(context_, draw_, read_);
  std::tie(context_, draw_, read_) =
      std::tuple(context, static_cast<Surface*>(draw), static_cast<Surface*>(read));
  try {
    bind_current();
  } catch (const BackendError&) {
    std::tie(context_, draw_, read_) = before;
    throw;
  }
  if (context == nullptr) return;
  context->stand_ins.draw = context->stand_in_for(draw_, false);
  context->stand_ins.read = context->is_gles1() ? context->stand_ins.draw : context->stand_in_for(read_, true);
}

void SupplyingBackend::resolve_read_surface() {
  if (read_ == nullptr || !read_->images || read_->format.samples == 0) return;
  within(*read_->group->helper, [&] { read_->images->resolve(true); });
  context_->stand_in_for(read_, true, true);
}

void SupplyingBackend::read_pixels(NativeSurface& native, pixels::MutableImageView to) {
  auto& surface = static_cast<Surface&>(native);
  if (!surface.is_supplied) return driver_->read_pixels(*surface.base, to);
  if (surface.images) return within(*surface.group->helper, [&] { surface.images->read(to); });
  pixels::copy_image(surface.picture.value_or(pixels::Picture(surface.width, surface.height)).view(), to);
}

// Renderbuffers are in the program's share group, which the context for frames is not.
pixels::SharedFrame SupplyingBackend::keep_frame(NativeSurface& native) {
  auto& surface = static_cast<Surface&>(native);
  return surface.is_supplied ? nullptr : driver_->keep_frame(*surface.base);
}

void SupplyingBackend::write_pixels(NativeSurface& native, const pixels::Picture& picture) {
  auto& surface = static_cast<Surface&>(native);
  if (!surface.is_supplied) return driver_->write_pixels(*surface.base, picture);
  if (surface.images) return within(*surface.group->helper, [&] { surface.images->write(picture); });
  surface.picture = picture;
}

Backend::LaterRead SupplyingBackend::read_later(NativeSurface& surface) {
  return driver_->read_later(*static_cast<Surface&>(surface).base);
}

}  // namespace glrelay::render
