#include "client_lib/memory/pointers/array_formats.h"

namespace glrelay::client {
namespace {

constexpr uint32_t kSureStride = 2048;

// A bit for each of GL_BYTE to GL_FIXED, and one for the packed types.
constexpr uint32_t bit(GLenum type) {
  if (type == GL_INT_2_10_10_10_REV || type == GL_UNSIGNED_INT_2_10_10_10_REV) return 1 << 16;
  if (type == GL_UNSIGNED_INT_10F_11F_11F_REV) return 1 << 17;
  if (type == GL_UNSIGNED_INT64_ARB) return 1 << 18;
  if (type == GL_HALF_FLOAT_OES) type = GL_HALF_FLOAT;
  return type >= GL_BYTE && type <= GL_FIXED ? 1 << (type - GL_BYTE) : 0;
}

constexpr uint32_t kWhole = 63;
constexpr uint32_t kPacked = bit(GL_INT_2_10_10_10_REV);
constexpr uint32_t kReal = bit(GL_HALF_FLOAT) | bit(GL_FLOAT) | bit(GL_DOUBLE);
constexpr uint32_t kCoordinates = bit(GL_SHORT) | bit(GL_INT) | kReal | kPacked;
constexpr uint32_t kEsCoordinates = bit(GL_BYTE) | bit(GL_SHORT) | bit(GL_FLOAT) | bit(GL_FIXED);

struct Formats {
  uint32_t smallest;
  uint32_t types;
  bool takes_bgra = false;
};

Formats formats_of(uint32_t slot, const proto::VertexArray& array, bool is_es) {
  if (array.integer != 0) return {1, kWhole};
  if (array.is_long != 0) return {1, bit(GL_DOUBLE) | bit(GL_UNSIGNED_INT64_ARB)};
  if (slot >= proto::kAttrib0) {
    const uint32_t all = kWhole | kReal | kPacked | bit(GL_FIXED) | bit(GL_UNSIGNED_INT_10F_11F_11F_REV);
    return {1, is_es ? all & ~bit(GL_DOUBLE) : all, !is_es && array.normalized != 0};
  }
  if (is_es && slot == proto::kColor) return {4, bit(GL_UNSIGNED_BYTE) | bit(GL_FLOAT) | bit(GL_FIXED)};
  if (is_es) return {slot == proto::kPointSize ? 1U : 2U, kEsCoordinates};
  switch (slot) {
    case proto::kPosition: return {2, kCoordinates};
    case proto::kNormal: return {3, kCoordinates | bit(GL_BYTE)};
    case proto::kColor:
    case proto::kSecondaryColor: return {3, kWhole | kReal | kPacked, true};
    case proto::kFogCoord: return {1, kReal};
    case proto::kColorIndex:
      return {1, bit(GL_UNSIGNED_BYTE) | bit(GL_SHORT) | bit(GL_INT) | bit(GL_FLOAT) | bit(GL_DOUBLE)};
    case proto::kEdgeFlag: return {1, bit(GL_UNSIGNED_BYTE)};
    default: return {1, kCoordinates};
  }
}

}  // namespace

bool may_be_valid(Api api, uint32_t slot, const proto::VertexArray& array) {
  const Formats formats = formats_of(slot, array, api == Api::kGles);
  const uint32_t size = array.size;
  const GLenum type = array.type;
  if ((formats.types & bit(type)) == 0 || array.stride > INT32_MAX) return false;
  if (size == GL_BGRA) return formats.takes_bgra && (type == GL_UNSIGNED_BYTE || bit(type) == kPacked);
  if (bit(type) == kPacked) return size == 4 || slot == proto::kNormal;
  return type == GL_UNSIGNED_INT_10F_11F_11F_REV ? size == 3 : size >= formats.smallest && size <= 4;
}

bool is_surely_valid(const ContextInfo& info, uint32_t slot, const proto::VertexArray& array) {
  const bool desktop = info.api != Api::kGles;
  if (array.size < 1 || array.size > 4 || array.stride > kSureStride || array.is_long != 0) return false;
  const bool real = array.type == GL_FLOAT || (desktop && array.type == GL_DOUBLE);
  const bool whole = array.type >= GL_BYTE && array.type <= (desktop ? GL_UNSIGNED_INT : GL_UNSIGNED_SHORT);
  const bool signed_whole = array.type == GL_SHORT || (desktop && array.type == GL_INT);
  if (slot >= proto::kAttrib0)
    return array.integer != 0 ? whole && info.has_state(GL_VERTEX_ATTRIB_ARRAY_INTEGER) : real || whole;
  if (slot >= proto::kTexCoord0) return (real || signed_whole) && (desktop || array.size >= 2);
  switch (slot) {
    case proto::kPosition: return (real || signed_whole) && array.size >= 2;
    case proto::kNormal: return real || signed_whole || array.type == GL_BYTE;
    case proto::kColor:
      return desktop ? (real || whole) && array.size >= 3
                     : array.size == 4 && (array.type == GL_FLOAT || array.type == GL_UNSIGNED_BYTE);
    case proto::kSecondaryColor: return (real || whole) && array.size == 3;
    default: return real || slot == proto::kEdgeFlag;
  }
}

}  // namespace glrelay::client
