#include "render_core/backends/color_names.h"

#include <array>
#include <cstddef>

namespace glrelay::render {
namespace {

using Choices = std::array<GLenum, 3>;

// In the order of ColorBuffer.
constexpr Choices kUsual = {GL_BACK, GL_FRONT, GL_FRONT_AND_BACK};
// In the order of ColorNames.
constexpr std::array<Choices, 4> kNative = {kUsual,
                                            {GL_BACK, GL_BACK_LEFT, GL_FRONT_AND_BACK},
                                            {GL_FRONT, GL_FRONT_LEFT, GL_FRONT_AND_BACK},
                                            {GL_COLOR_ATTACHMENT0, GL_COLOR_ATTACHMENT1, GL_COLOR_ATTACHMENT2}};

}  // namespace

ColorBuffer color_buffer_of(GLenum token) {
  if (token == GL_FRONT || token == GL_FRONT_LEFT) return ColorBuffer::kFront;
  return token == GL_FRONT_AND_BACK || token == GL_LEFT ? ColorBuffer::kBoth : ColorBuffer::kBack;
}

bool is_color_buffer(GLenum token) {
  return token == GL_BACK || token == GL_BACK_LEFT || color_buffer_of(token) != ColorBuffer::kBack;
}

GLenum driver_token(ColorNames names, GLenum token, bool reads) {
  if (names == ColorNames::kAny || !is_color_buffer(token)) return token;
  ColorBuffer buffer = color_buffer_of(token);
  if (reads && buffer == ColorBuffer::kBoth) buffer = ColorBuffer::kFront;
  return kNative.at(static_cast<size_t>(names)).at(static_cast<size_t>(buffer));
}

GLenum program_token(ColorNames names, GLenum native, GLenum likely, bool reads) {
  for (const GLenum token : {likely, kUsual[0], kUsual[1], kUsual[2]}) {
    if (is_color_buffer(token) && driver_token(names, token, reads) == native) return token;
  }
  return native;
}

}  // namespace glrelay::render
