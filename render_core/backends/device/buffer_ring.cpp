#include "render_core/backends/device/buffer_ring.h"

#include <algorithm>
#include <cstring>
#include <vector>

#include "render_core/backends/backend.h"

namespace glrelay::render {
namespace {

using pixels::Rectangle;

constexpr size_t kBufferBytes = size_t{2} << 20;
// Starting a transfer takes about as long as moving this many bytes.
constexpr size_t kBytesPerTransfer = size_t{32} << 10;

// What one buffer takes.
struct Load {
  std::vector<Rectangle> areas;
  size_t bytes = 0;
};

Rectangle box_around(Rectangle one, Rectangle other) {
  const uint32_t left = std::min(one.x, other.x);
  const uint32_t top = std::min(one.y, other.y);
  return {left, top, std::max(one.x + one.width, other.x + other.width) - left,
          std::max(one.y + one.height, other.y + other.height) - top};
}

std::vector<Load> plan_loads(std::span<const Rectangle> areas, size_t pixel_bytes) {
  // A driver is quickest where each transfer starts at a round address.
  const auto bytes = [&](Rectangle area) { return (pixel_bytes * area.width * area.height + 255) / 256 * 256; };
  std::vector<Rectangle> joined;
  for (const Rectangle& area : areas) {
    for (joined.push_back(area); joined.size() > 1; joined.pop_back()) {
      Rectangle& before = joined.end()[-2];
      const Rectangle box = box_around(before, joined.back());
      if (bytes(box) > std::min(bytes(before) + bytes(joined.back()) + kBytesPerTransfer, kBufferBytes)) break;
      before = box;
    }
  }
  std::vector<Load> loads;
  for (const Rectangle& area : joined) {
    if (loads.empty() || loads.back().bytes + bytes(area) > kBufferBytes) loads.emplace_back();
    loads.back().areas.push_back(area);
    loads.back().bytes += bytes(area);
  }
  return loads;
}

}  // namespace

uint64_t BufferRing::read(std::span<const Rectangle> areas, const Target& target) {
  const size_t pixel_bytes = target.format == GL_BGRA ? 4 : 1;
  const std::vector<Load> loads = plan_loads(areas, pixel_bytes);
  const auto bind = [&](size_t load) {
    GLuint& buffer = buffers_.at(load % buffers_.size());
    const bool is_new = buffer == 0;
    if (is_new) gl.GenBuffers(1, &buffer);
    gl.BindBuffer(GL_PIXEL_PACK_BUFFER, buffer);
    if (is_new) gl.BufferData(GL_PIXEL_PACK_BUFFER, kBufferBytes, nullptr, GL_STREAM_READ);
  };
  const auto for_each_area = [&](const Load& load, auto visit) {
    for (size_t offset = 0; const Rectangle& area : load.areas) {
      visit(area, offset);
      offset += (pixel_bytes * area.width * area.height + 255) / 256 * 256;
    }
  };
  gl.PixelStorei(GL_PACK_ALIGNMENT, 1);
  uint64_t read = 0;
  for (size_t done = 0, begun = 0; done < loads.size(); ++done) {
    for (; begun < std::min(loads.size(), done + buffers_.size()); ++begun) {
      bind(begun);
      for_each_area(loads[begun], [&](Rectangle area, size_t offset) {
        const auto y = static_cast<GLint>(target.runs_down ? 1 - area.y - area.height : area.y);
        gl.ReadPixels(static_cast<GLint>(area.x), target.top_row + y, static_cast<GLsizei>(area.width),
                      static_cast<GLsizei>(area.height), target.format, GL_UNSIGNED_BYTE,
                      reinterpret_cast<void*>(offset));
      });
      gl.Flush();
    }
    bind(done);
    const auto* mapped = static_cast<const std::byte*>(gl.MapBufferRange(
        GL_PIXEL_PACK_BUFFER, 0, static_cast<GLsizeiptr>(loads[done].bytes), GL_MAP_READ_BIT));
    if (mapped == nullptr) throw BackendError("the driver cannot read a frame back");
    for_each_area(loads[done], [&](Rectangle area, size_t offset) {
      const size_t row_bytes = pixel_bytes * area.width;
      for (uint32_t row = 0; row < area.height; ++row) {
        const uint32_t y = area.y + (target.runs_down ? area.height - 1 - row : row);
        std::memcpy(target.top + y * target.stride + pixel_bytes * area.x, mapped + offset + row * row_bytes,
                    row_bytes);
      }
    });
    gl.UnmapBuffer(GL_PIXEL_PACK_BUFFER);
    read += loads[done].bytes;
  }
  return read;
}

}  // namespace glrelay::render
