// The matrix stacks. The client multiplies in single precision, as drivers do, but cannot be sure of their last
// bits.
#include <cmath>
#include <numbers>

#include "client_lib/answers/rules/words.h"

namespace glrelay::client::rules {
namespace {

using Array = std::array<float, 16>;
using proto::StateRow;

constexpr Array kIdentityMatrix = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1};

Field stacked(const MatrixUse& use, double depth) {
  return field(Family::kMatrix, use.pname, use.unit << 12 | static_cast<uint32_t>(depth));
}

void set(Prediction& call, const MatrixUse& use, Signature signature, const std::optional<Matrix>& matrix) {
  if (use.pname == 0) return;
  Slot slot = Slot::known_by(signature);
  slot.has_value = matrix && !use.is_fixed &&
                   std::ranges::all_of(matrix->elements, [](float each) { return std::abs(each) <= 1e30F; });
  if (slot.has_value) slot.more = std::make_shared<Matrix>(*matrix);
  write_state(call, use.pname, std::move(slot), use.unit);
}

// `work` changes the elements, and says whether its factor is exact. Then so is a product with the identity.
template <class Work>
void change(Prediction& call, const MatrixUse& use, Signature how, Work work) {
  if (use.pname == 0) return;
  const Slot& old = state(call, use.pname, use.unit);
  std::optional<Matrix> matrix;
  if (old.has_value) {
    matrix = *old.as<Matrix>();
    const bool was_identity = matrix->is_exact && matrix->elements == kIdentityMatrix;
    matrix->is_exact = work(matrix->elements) && was_identity;
  }
  set(call, use, Signature::of(old.signature, call.rule().number, how), matrix);
}

void multiply_by(Array& m, const Array& factor) {
  const Array old = m;
  for (size_t column = 0; column < 16; column += 4) {
    for (size_t row = 0; row < 4; ++row)
      m[column + row] = old[row] * factor[column] + old[4 + row] * factor[column + 1] +
                        old[8 + row] * factor[column + 2] + old[12 + row] * factor[column + 3];
  }
}

Array rotation(float degrees, float x, float y, float z) {
  const auto radians = static_cast<float>(degrees * std::numbers::pi / 180);
  const float s = std::sin(radians);
  const float c = std::cos(radians);
  const float length = std::sqrt(x * x + y * y + z * z);
  const bool is_on_an_axis = (x == 0 ? 1 : 0) + (y == 0 ? 1 : 0) + (z == 0 ? 1 : 0) == 2;
  x /= length;
  y /= length;
  z /= length;
  const float rest = 1 - c;
  const auto diagonal = [&](float part) { return is_on_an_axis && part != 0 ? 1 : rest * (part * part) + c; };
  return {diagonal(x),
          rest * (x * y) + z * s,
          rest * (z * x) - y * s,
          0,
          rest * (x * y) - z * s,
          diagonal(y),
          rest * (y * z) + x * s,
          0,
          rest * (z * x) + y * s,
          rest * (y * z) - x * s,
          diagonal(z),
          0,
          0,
          0,
          0,
          1};
}

std::array<float, 6> as_floats(const std::array<double, 6>& sides) {
  std::array<float, 6> floats{};
  std::ranges::transform(sides, floats.begin(), [](double side) { return static_cast<float>(side); });
  return floats;
}

void project(Prediction& call, const MatrixUse& use, const std::array<double, 6>& sides, const Array& factor) {
  Signature how;
  how.add_array(sides.data(), 6);
  change(call, use, how, [&](Array& m) {
    multiply_by(m, factor);
    return false;
  });
}

}  // namespace

MatrixUse matrix_of(Prediction& call, int64_t mode, bool is_fixed) {
  const int64_t chosen = mode == kNone ? call.known_state(GL_MATRIX_MODE).name() : mode;
  call.depend(chosen);
  if (chosen == GL_MODELVIEW)
    return {GL_MODELVIEW_MATRIX, GL_MODELVIEW_STACK_DEPTH, GL_MAX_MODELVIEW_STACK_DEPTH, 0, is_fixed};
  if (chosen == GL_PROJECTION)
    return {GL_PROJECTION_MATRIX, GL_PROJECTION_STACK_DEPTH, GL_MAX_PROJECTION_STACK_DEPTH, 0, is_fixed};
  const int64_t unit = chosen == GL_TEXTURE ? unit_of(call, kNone) : chosen - GL_TEXTURE0;
  if (unit < 0 || unit >= call.model.info.texture_coords) return {0, 0, 0, 0, is_fixed};
  return {GL_TEXTURE_MATRIX, GL_TEXTURE_STACK_DEPTH, GL_MAX_TEXTURE_STACK_DEPTH, static_cast<uint32_t>(unit),
          is_fixed};
}

void can_push_matrix(Prediction& call, const MatrixUse& use) {
  if (use.pname == 0) return call.doubt();
  call.depend(call.known_state(use.depth, use.unit).value[0] < call.model.limit(use.max_depth));
}

void can_pop_matrix(Prediction& call, const MatrixUse& use) {
  if (use.pname == 0) return call.doubt();
  call.depend(call.known_state(use.depth, use.unit).value[0] > 1);
}

void push_matrix(Prediction& call, const MatrixUse& use) {
  if (use.pname == 0) return;
  const double depth = call.known_state(use.depth, use.unit).value[0];
  if (depth >= call.model.limit(use.max_depth)) return;
  call.write(*call.model.state, stacked(use, depth), state(call, use.pname, use.unit));
  write_state(call, use.depth, Slot::holding(depth + 1), use.unit);
}

void pop_matrix(Prediction& call, const MatrixUse& use) {
  if (use.pname == 0) return;
  const double depth = call.known_state(use.depth, use.unit).value[0];
  if (depth <= 1) return;
  const Slot& saved = call.read(*call.model.state, stacked(use, depth - 1));
  write_state(call, use.pname, saved.has_value && !saved.more ? Slot::unknown() : saved, use.unit);
  write_state(call, use.depth, Slot::holding(depth - 1), use.unit);
}

void load_identity(Prediction& call, const MatrixUse& use) {
  set(call, use, Signature::of(1), Matrix{kIdentityMatrix, true});
}

void load_matrix(Prediction& call, const MatrixUse& use, const Elements& elements) {
  set(call, use, Signature::of(elements.given, use.is_fixed), Matrix{elements.values, true});
}

void multiply(Prediction& call, const MatrixUse& use, const Elements& elements) {
  change(call, use, elements.given, [&](Array& m) {
    multiply_by(m, elements.values);
    return true;
  });
}

void translate(Prediction& call, const MatrixUse& use, double x, double y, double z) {
  change(call, use, Signature::of(x, y, z), [&](Array& m) {
    for (size_t row = 0; row < 4; ++row)
      m[12 + row] += m[row] * static_cast<float>(x) + m[4 + row] * static_cast<float>(y) +
                     m[8 + row] * static_cast<float>(z);
    return true;
  });
}

void scale(Prediction& call, const MatrixUse& use, double x, double y, double z) {
  change(call, use, Signature::of(x, y, z), [&](Array& m) {
    for (size_t i = 0; i < 12; ++i) m[i] *= static_cast<float>(i < 4 ? x : i < 8 ? y : z);
    return true;
  });
}

void rotate(Prediction& call, const MatrixUse& use, double degrees, double x, double y, double z) {
  // Drivers differ on what counts as no axis at all.
  if (!(x * x + y * y + z * z > 1e-6)) return set(call, use, Signature::unique(), std::nullopt);
  change(call, use, Signature::of(degrees, x, y, z), [&](Array& m) {
    multiply_by(m, rotation(static_cast<float>(degrees), static_cast<float>(x), static_cast<float>(y),
                            static_cast<float>(z)));
    return degrees == 0;
  });
}

void volume(Prediction& call, const std::array<double, 6>& sides, bool is_frustum) {
  const std::array<float, 6> floats = as_floats(sides);
  for (size_t i = 0; i < 6; i += 2) call.depend(sides[i] == sides[i + 1], floats[i] == floats[i + 1]);
  if (is_frustum) signs(call, sides[4], sides[5], floats[4], floats[5]);
}

void ortho(Prediction& call, const MatrixUse& use, const std::array<double, 6>& sides) {
  const auto [l, r, b, t, n, f] = as_floats(sides);
  project(call, use, sides,
          {2 / (r - l), 0, 0, 0, 0, 2 / (t - b), 0, 0, 0, 0, -2 / (f - n), 0, -(r + l) / (r - l),
           -(t + b) / (t - b), -(f + n) / (f - n), 1});
}

void frustum(Prediction& call, const MatrixUse& use, const std::array<double, 6>& sides) {
  const auto [l, r, b, t, n, f] = as_floats(sides);
  project(call, use, sides,
          {2 * n / (r - l), 0, 0, 0, 0, 2 * n / (t - b), 0, 0, (r + l) / (r - l), (t + b) / (t - b),
           -(f + n) / (f - n), -1, 0, 0, -(2 * f * n) / (f - n), 0});
}

bool get_matrix(Prediction& call, const StateRow& row, uint32_t unit, Output output) {
  const bool transposed = row.has(StateRow::kTransposed);
  // The three names run in the same order in both forms.
  const GLenum pname = transposed ? row.pname - GL_TRANSPOSE_MODELVIEW_MATRIX + GL_MODELVIEW_MATRIX : row.pname;
  const Matrix& matrix = *call.known_state(pname, unit).as<Matrix>();
  std::array<double, 16> values{};
  for (size_t i = 0; i < 16; ++i) values[i] = matrix.elements[transposed ? i % 4 * 4 + i / 4 : i];
  const bool is_real = output.type == Output::kFloat || output.type == Output::kDouble;
  if (is_real && (matrix.is_exact || call.model.stream.link().skips_waits()) &&
      answer_with(call, output, values, false, matrix.is_exact))
    return true;
  Signature signature = state(call, pname, unit).signature;
  // A moving camera would fill the disk cache.
  signature.make_transient();
  call.depend(signature);
  return false;
}

}  // namespace glrelay::client::rules
