// A frame's pixels, and the two ways of getting them to an X server.
#pragma once

#include <glrelay/glrelay.h>
#include <xcb/xcb.h>

#include <cstdlib>

namespace glrelay::windows {

struct Free {
  void operator()(void* reply) const { std::free(reply); }
};

template <class T>
std::unique_ptr<T, Free> owned(T* reply) {
  return std::unique_ptr<T, Free>(reply);
}

struct Target {
  xcb_connection_t* connection;
  xcb_drawable_t drawable;
  xcb_gcontext_t gc;
  uint8_t depth;
};

class XImageBuffer {
 public:
  // All zeros. Throws Error.
  XImageBuffer(const Target& target, Size size);
  XImageBuffer(const XImageBuffer&) = delete;
  XImageBuffer& operator=(const XImageBuffer&) = delete;
  ~XImageBuffer();

  Size size() const { return size_; }
  uint32_t* pixels() const { return pixels_; }
  // The X server may still be reading shared pixels until it has answered a later request.
  void put(Rectangle area);

 private:
  size_t bytes() const { return size_t{4} * size_.width * size_.height; }
  void share(int file);

  Target target_;
  Size size_;
  uint32_t* pixels_ = nullptr;
  uint32_t segment_ = 0;
  std::vector<uint32_t> rows_;
};

}  // namespace glrelay::windows
