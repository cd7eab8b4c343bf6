// What moves can travel as a small picture, with a half or a quarter of the frame's width and height.
#pragma once

#include "pixels/frames/image.h"

namespace glrelay::pixels {

inline constexpr uint32_t kLargestScale = 4;

constexpr uint32_t reduced_side(uint32_t side, uint32_t scale) { return (side + scale - 1) / scale; }

// For both, the scale is 2 or 4, and past a picture's edge its last pixel is repeated.
// Each pixel of the small picture's area becomes the rounded mean of those that it stands for.
void reduce(ImageView full, uint32_t scale, Rectangle area, MutableImageView small);
// The full picture's area is interpolated, and so also depends on the small pixels next to it.
void enlarge(ImageView small, uint32_t scale, Rectangle area, MutableImageView full);

}  // namespace glrelay::pixels
