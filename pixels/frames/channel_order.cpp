#include "pixels/frames/channel_order.h"

#include <bit>

namespace glrelay::pixels {

// The compiler vectorizes this, and the memory is then the limit.
void swap_red_and_blue(uint32_t* pixels, size_t count) {
  for (size_t at = 0; at < count; ++at)
    pixels[at] = (pixels[at] & 0xFF00FF00) | std::rotl(pixels[at] & 0x00FF00FF, 16);
}

}  // namespace glrelay::pixels
