// An accumulation buffer in memory, for a driver that has none. It has 16 bits a channel. Like that of Mesa's
// GLX, it takes every window's colours for sRGB, and sums them in linear light.
#pragma once

#include <array>
#include <vector>

#include "pixels/frames/picture.h"

namespace glrelay::render {

class Accumulation {
 public:
  // In GL's coordinates, and inside the buffer.
  struct Area {
    uint32_t left;
    uint32_t bottom;
    uint32_t right;
    uint32_t top;
  };

  Accumulation(uint32_t width, uint32_t height) : width_(width), pixels_(size_t{width} * height) {}

  // Each is the operation of glAccum or glClear that has its name. The pictures have the buffer's size.
  void clear(Area area, const std::array<float, 4>& color);
  void add(Area area, float value);
  void multiply(Area area, float value);
  void load(Area area, float value, const pixels::Picture& colors);
  void accumulate(Area area, float value, const pixels::Picture& colors);
  void return_to(Area area, float value, const std::array<uint8_t, 4>& mask, pixels::Picture& colors);

 private:
  template <class Visit>
  void for_each_channel(Area area, Visit visit);

  uint32_t width_;
  // Red, green, blue and alpha.
  std::vector<std::array<int16_t, 4>> pixels_;
};

}  // namespace glrelay::render
