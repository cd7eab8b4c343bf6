// Surfaces made of renderbuffers, for the formats that a driver's own surfaces cannot give. The program draws
// to a framebuffer object in place of framebuffer 0. A plain surface of one pixel stays bound behind it, and
// answers the commands that treat the default framebuffer specially.
//
// Renderbuffers belong to one share group. When a context of another group takes the surface, its contents move
// with it, resolved.
#pragma once

#include <map>

#include "render_core/backends/backend.h"

namespace glrelay::render {

class SupplyingBackend final : public Backend {
 public:
  // It starts with no formats.
  explicit SupplyingBackend(std::unique_ptr<Backend> driver);

  // Returns its number.
  uint32_t add_format(const PixelFormat& format);
  void remove_last_format();
  // `base` is the driver's number for the format itself or, if it is to be supplied, for its plain twin.
  void set_base(uint32_t format, uint32_t base);
  // Runs before the format's first surface is made. If it throws, so does that, and it runs again for the next.
  void defer(uint32_t format, std::function<void()> trial) { deferred_[format] = std::move(trial); }
  // Offers each format of one sample again, with an accumulation buffer that is not the back end's.
  void add_accumulating_formats();
  void note_failed(const PixelFormat& format) { traits_.failed_formats.push_back(format); }
  void set_color_names(ColorNames names) { traits_.color_names = names; }

  const BackendTraits& traits() const override { return traits_; }
  std::unique_ptr<NativeContext> create_context(const ContextRequest& request, NativeContext* share) override;
  std::unique_ptr<NativeSurface> create_surface(uint32_t format, uint32_t width, uint32_t height) override;
  uint32_t recolor(uint32_t format, GLenum color) override;
  void make_current(NativeContext* context, NativeSurface* draw, NativeSurface* read) override;
  void read_pixels(NativeSurface& surface, pixels::MutableImageView to) override;
  pixels::SharedFrame keep_frame(NativeSurface& surface) override;
  void write_pixels(NativeSurface& surface, const pixels::Picture& picture) override;
  LaterRead read_later(NativeSurface& surface) override;
  void resolve_read_surface() override;
  MadeImage create_image(NativeContext& context, const proto::ImageSource& source) override;

 private:
  struct Group;
  struct Context;
  struct Surface;

  void run_deferred(uint32_t format);
  void bind_current();
  // Runs GL calls in a context that is not the program's current one.
  void within(NativeContext& context, const std::function<void()>& work);
  void move_to_group_of(Context& context, Surface& surface);
  void free_images(Surface& surface) noexcept;

  std::unique_ptr<Backend> driver_;
  BackendTraits traits_;
  std::vector<uint32_t> bases_;
  std::map<uint32_t, std::function<void()>> deferred_;
  Context* context_ = nullptr;
  Surface* draw_ = nullptr;
  Surface* read_ = nullptr;
};

}  // namespace glrelay::render
