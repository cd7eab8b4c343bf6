// Words for parameters of which only a class of values matters, and the conversions of a query's answer.
#include <cmath>

#include "client_lib/answers/rules/words.h"

namespace glrelay::client::rules {
namespace {

template <class T>
void put_converted(proto::Writer& answer, std::span<const double> values) {
  std::array<T, 16> converted{};
  std::ranges::transform(values, converted.begin(), [](double value) {
    return sizeof(T) == 1 ? static_cast<T>(value != 0) : static_cast<T>(value);
  });
  put_output(answer, &converted, std::as_bytes(std::span(converted).first(values.size())));
}

// The driver compares these with its limits, and takes any other pname's value for a token or checks it
// exactly.
bool is_a_quantity(GLenum pname) {
  return is_any(pname, {GL_FOG_DENSITY,
                        GL_FOG_START,
                        GL_FOG_END,
                        GL_FOG_INDEX,
                        GL_POINT_SIZE_MIN,
                        GL_POINT_SIZE_MAX,
                        GL_POINT_FADE_THRESHOLD_SIZE,
                        GL_SPOT_EXPONENT,
                        GL_SPOT_CUTOFF,
                        GL_CONSTANT_ATTENUATION,
                        GL_LINEAR_ATTENUATION,
                        GL_QUADRATIC_ATTENUATION,
                        GL_SHININESS,
                        GL_TEXTURE_MIN_LOD,
                        GL_TEXTURE_MAX_LOD,
                        GL_TEXTURE_LOD_BIAS,
                        GL_TEXTURE_PRIORITY,
                        GL_TEXTURE_MAX_ANISOTROPY,
                        GL_RED_SCALE,
                        GL_GREEN_SCALE,
                        GL_BLUE_SCALE,
                        GL_DEPTH_SCALE,
                        GL_RED_BIAS,
                        GL_GREEN_BIAS,
                        GL_BLUE_BIAS,
                        GL_ALPHA_BIAS,
                        GL_DEPTH_BIAS,
                        GL_UNPACK_ROW_LENGTH,
                        GL_UNPACK_IMAGE_HEIGHT,
                        GL_UNPACK_SKIP_PIXELS,
                        GL_UNPACK_SKIP_ROWS,
                        GL_UNPACK_SKIP_IMAGES,
                        GL_PACK_ROW_LENGTH,
                        GL_PACK_IMAGE_HEIGHT,
                        GL_PACK_SKIP_PIXELS,
                        GL_PACK_SKIP_ROWS,
                        GL_PACK_SKIP_IMAGES});
}

}  // namespace

void below(Prediction& call, int64_t value, GLenum limit) {
  const bool is_below = value >= 0 && value < call.model.limit(limit);
  call.depend(is_below, is_below ? 0 : value);
}

void fits(Prediction& call, int64_t width, int64_t height, GLenum limit) {
  below(call, width - 1, limit);
  below(call, height - 1, limit);
}

void parameter(Prediction& call, const Values& values) {
  const double value = values.items[0];
  call.depend(values.pname);
  if (values.count > 1 && values.pname != GL_TEXTURE_SWIZZLE_RGBA) return;
  if (values.is_fixed || !is_a_quantity(values.pname) || std::isnan(value))
    return call.depend(value, values.items[1], values.items[2], values.items[3]);
  // An integer parameter is rounded first.
  call.depend(value <= -0.5, value == -0.5, value >= 0, value >= 1, value > 90, value > 128, value == 180,
              value > 2e9);
}

void short_text(Prediction& call, const GLchar* text, int64_t length, GLenum limit) {
  if (text != nullptr && !Prediction::is_readable_text(text, length)) throw Unpredictable();
  call.depend(text != nullptr, length < 0);
  below(call, length < 0 && text != nullptr ? static_cast<int64_t>(std::strlen(text)) : length, limit);
}

void texts(Prediction& call, const GLchar* const* strings, int64_t count) {
  call.need(strings, count, false);
  call.depend(count);
  for (int64_t i = 0; i < count; ++i) call.depend_on_text(strings[i], -1);
}

void user_name(Prediction& call, const GLchar* name) {
  if (!Prediction::is_readable_text(name, -1)) throw Unpredictable();
  call.depend(std::strncmp(name, "gl_", 3) == 0);
}

void none_negative(Prediction& call, const GLint* numbers, GLsizei count) {
  // A display list has dealt with them already.
  if (call.is_replaying()) return;
  call.need(numbers, count, false);
  signs(call, count);
  if (count > 0 && *std::min_element(numbers, numbers + count) < 0) call.doubt();
}

bool answer_with(Prediction& call, Output output, std::span<const double> values, bool is_color,
                 bool is_exact) {
  const auto converts = [&](double value) {
    switch (output.type) {
      case Output::kBoolean: return value == 0 || std::abs(value) > 1e-30;
      case Output::kInteger:
      case Output::kInteger64:
        return value == 0 || (!is_color && value == std::floor(value) && std::abs(value) <= INT32_MAX);
      case Output::kFloat: return std::abs(value) <= 1e30;
      // The driver may keep it as a float.
      case Output::kDouble: return std::abs(value) <= 1e30 && value == static_cast<float>(value);
      default: return false;
    }
  };
  if (!std::ranges::all_of(values, converts)) return false;
  proto::Writer& answer = call.start_answer(is_exact);
  switch (output.type) {
    case Output::kBoolean: put_converted<GLboolean>(answer, values); break;
    case Output::kInteger: put_converted<GLint>(answer, values); break;
    case Output::kInteger64: put_converted<GLint64>(answer, values); break;
    case Output::kFloat: put_converted<GLfloat>(answer, values); break;
    default: put_converted<GLdouble>(answer, values); break;
  }
  return true;
}

}  // namespace glrelay::client::rules
