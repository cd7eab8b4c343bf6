// A driver may be quicker with red first, and a frame has blue first.
#pragma once

#include <cstddef>
#include <cstdint>

namespace glrelay::pixels {

void swap_red_and_blue(uint32_t* pixels, size_t count);

}  // namespace glrelay::pixels
