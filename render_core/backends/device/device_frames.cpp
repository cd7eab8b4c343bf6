#include "render_core/backends/device/device_frames.h"

#include <algorithm>
#include <utility>

#include "os/pages.h"
#include "pixels/video/video_size.h"
#include "render_core/backends/backend.h"

namespace glrelay::render {

using pixels::kTileSide;
using pixels::TileSet;

class DeviceFrames::Frame final : public pixels::FrameSource {
 public:
  Frame(DeviceFrames& owner, const DeviceImage& image)
      : FrameSource(image.width, image.height), image(image), owner_(owner) {}
  Frame(const Frame&) = delete;
  Frame& operator=(const Frame&) = delete;

  ~Frame() override {
    try {
      owner_.within_([&] {
        owner_.shaders_.show({});
        gl.DeleteSync(copied_);
        gl.DeleteTextures(1, &image.texture);
      });
    } catch (const BackendError&) {
      // They go with the context.
    }
  }

  // The commands that fill the texture have just been given.
  void renew() {
    gl.DeleteSync(std::exchange(copied_, gl.FenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0)));
    gl.Flush();
    fetched_ = TileSet(width, height);
  }

  void wait_until_drawn() override {
    use([] {});
  }

  pixels::ImageView pixels(std::span<const pixels::Rectangle> wanted) override {
    if (memory_.data() == nullptr) memory_ = os::Pages(size_t{4} * width * height);
    const pixels::MutableImageView view{reinterpret_cast<uint32_t*>(memory_.data()), width, height, width};
    std::vector<pixels::Rectangle> missing;
    std::ranges::copy_if(wanted, std::back_inserter(missing),
                         [&](const pixels::Rectangle& area) { return !fetched_.covers(area); });
    copy(missing, view);
    for (const pixels::Rectangle& area : missing) fetched_.add_inside(area);
    return view;
  }

  void copy(std::span<const pixels::Rectangle> areas, pixels::MutableImageView to) override {
    if (areas.empty()) return;
    use([&] {
      owner_.shaders_.show(image);
      read(areas, {GL_BGRA, reinterpret_cast<std::byte*>(to.top), 4 * to.stride, static_cast<GLint>(height) - 1,
                   true});
    });
  }

  TileSet changes_since(FrameSource* before) override {
    const auto* other = dynamic_cast<Frame*>(before);
    if (before != nullptr && other == nullptr) return FrameSource::changes_since(before);
    TileSet changes(width, height);
    std::vector<std::byte> differs(changes.capacity());
    const pixels::Rectangle all{0, 0, pixels::tiles_in(width), pixels::tiles_in(height)};
    use([&] {
      owner_.shaders_.compare(image, other != nullptr ? other->image.texture : 0);
      read({&all, 1}, {GL_RED, differs.data(), all.width});
    });
    for (size_t tile = 0; tile < differs.size(); ++tile) changes.set(tile, differs[tile] != std::byte{0});
    return changes;
  }

  void reduce(const TileSet& tiles, uint32_t scale, pixels::MutableImageView small) override {
    use([&] {
      owner_.shaders_.reduce(image, scale);
      read(tiles.rectangles(), {GL_BGRA, reinterpret_cast<std::byte*>(small.top), 4 * small.stride});
    });
  }

  void convert(const TileSet& tiles, uint32_t scale, const pixels::VideoPicture& picture) override {
    std::vector<pixels::Rectangle> areas = tiles.rectangles();
    for (pixels::Rectangle& area : areas)
      area = {area.x, area.y, static_cast<uint32_t>(pixels::video_side(area.width)), kTileSide};
    const auto plane = [&](size_t number) { return reinterpret_cast<std::byte*>(picture.planes.at(number)); };
    use([&] {
      owner_.shaders_.convert(scale != 1 ? owner_.shaders_.reduce(image, scale) : image);
      read(areas, {GL_RED, plane(0), picture.luma_stride});
      for (pixels::Rectangle& area : areas) area = {area.x / 2, area.y / 2, area.width / 2, area.height / 2};
      read(areas, {GL_RED, plane(1), picture.chroma_stride, static_cast<GLint>(picture.height)});
      read(areas, {GL_RED, plane(2), picture.chroma_stride, static_cast<GLint>(picture.height * 3 / 2)});
    });
  }

  uint64_t take_bytes_read() override { return owner_.bytes_read_.exchange(0); }

  const DeviceImage image;

 private:
  void use(const std::function<void()>& work) {
    owner_.within_([&] {
      // A GPU that never gets there is for the worker's watchdog.
      constexpr GLuint64 kSecond = 1'000'000'000;
      while (gl.ClientWaitSync(copied_, 0, kSecond) == GL_TIMEOUT_EXPIRED) {
      }
      work();
    });
  }

  void read(std::span<const pixels::Rectangle> areas, const BufferRing::Target& target) {
    owner_.bytes_read_ += owner_.ring_.read(areas, target);
  }

  DeviceFrames& owner_;
  GLsync copied_ = nullptr;
  // The tiles that have been read into it.
  os::Pages memory_;
  TileSet fetched_;
};

pixels::SharedFrame DeviceFrames::keep(Pool& pool, uint32_t width, uint32_t height) {
  pixels::SharedFrame kept = pixels::find_unused(pool);
  if (!kept) {
    DeviceImage image{0, width, height, true};
    if (!allocate_image(image, GL_RGBA)) return gl.DeleteTextures(1, &image.texture), nullptr;
    kept = pool.emplace_back(std::make_shared<Frame>(*this, image));
  }
  auto& frame = static_cast<Frame&>(*kept);
  if (copy_framebuffer_ == 0) gl.GenFramebuffers(1, &copy_framebuffer_);
  const auto attach = [](GLuint texture) {
    gl.FramebufferTexture2D(GL_DRAW_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, 0);
  };
  const auto right = static_cast<GLint>(width);
  const auto top = static_cast<GLint>(height);
  gl.BindFramebuffer(GL_DRAW_FRAMEBUFFER, copy_framebuffer_);
  attach(frame.image.texture);
  // This also resolves a multisampled surface, which allows no flip.
  gl.BlitFramebuffer(0, 0, right, top, 0, 0, right, top, GL_COLOR_BUFFER_BIT, GL_NEAREST);
  attach(0);
  gl.BindFramebuffer(GL_DRAW_FRAMEBUFFER, 0);
  frame.renew();
  return gl.GetError() == GL_NO_ERROR ? kept : nullptr;
}

}  // namespace glrelay::render
