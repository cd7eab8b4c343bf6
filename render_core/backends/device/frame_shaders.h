// Compares, reduces and converts frames on the GPU, to the very bytes that the processor would give.
#pragma once

#include "render_core/backends/functions.h"

namespace glrelay::render {

struct DeviceImage {
  GLuint texture = 0;
  uint32_t width = 0;
  uint32_t height = 0;
  // As a surface is. What the shaders make has its top row first.
  bool is_bottom_up = false;
};

// For one context of OpenGL 3.2, which has to be current. Each method leaves its result in the read
// framebuffer, and throws BackendError.
class FrameShaders {
 public:
  void show(const DeviceImage& image);
  // A red byte for each tile, which is not zero where the two differ. No texture stands for all zeros.
  void compare(const DeviceImage& now, GLuint before);
  // See pixels/frames/scaling.h. The result lasts until the next one.
  DeviceImage reduce(const DeviceImage& full, uint32_t scale);
  // Red bytes: the luma of pixels/video/yuv.h, and then the rows of the blue chroma and those of the red.
  void convert(const DeviceImage& image);

 private:
  struct Pass {
    GLuint program = 0;
    // It only grows, since surfaces of several sizes may take turns.
    DeviceImage result;
  };

  // The shader's `number` means what it likes.
  void run(Pass& pass, const char* source, GLenum format, const DeviceImage& input, uint32_t number,
           uint32_t width, uint32_t height);

  GLuint framebuffer_ = 0;
  Pass compare_;
  Pass reduce_;
  Pass convert_;
};

// Gives the image's texture its size, and makes it first if there is none. Says whether the driver had room.
bool allocate_image(DeviceImage& image, GLenum format);

}  // namespace glrelay::render
