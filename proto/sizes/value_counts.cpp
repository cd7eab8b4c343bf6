#include "proto/sizes/value_counts.h"

#include <array>
#include <cmath>
#include <cstring>

namespace glrelay::proto {
namespace {

template <GLenum... kValues>
bool is_any(GLenum value) {
  return ((value == kValues) || ...);
}

template <class T>
T read_as(const std::byte* bytes) {
  T value;
  std::memcpy(&value, bytes, sizeof value);
  return value;
}

}  // namespace

int64_t value_count(GLenum pname) {
  if (is_any<GL_ALIASED_LINE_WIDTH_RANGE, GL_ALIASED_POINT_SIZE_RANGE, GL_DEPTH_BOUNDS_EXT, GL_DEPTH_RANGE,
             GL_LINE_WIDTH_RANGE, GL_MAP1_GRID_DOMAIN, GL_MAP2_GRID_SEGMENTS, GL_MAX_VIEWPORT_DIMS,
             GL_PATCH_DEFAULT_INNER_LEVEL, GL_POINT_SIZE_RANGE, GL_POLYGON_MODE,
             GL_MULTISAMPLE_LINE_WIDTH_RANGE_ARB, GL_SAMPLE_POSITION, GL_VIEWPORT_BOUNDS_RANGE>(pname)) {
    return 2;
  }
  if (is_any<GL_COLOR_INDEXES, GL_COMPUTE_WORK_GROUP_SIZE, GL_CURRENT_NORMAL, GL_POINT_DISTANCE_ATTENUATION,
             GL_SPOT_DIRECTION>(pname)) {
    return 3;
  }
  if (is_any<GL_ACCUM_CLEAR_VALUE, GL_AMBIENT, GL_AMBIENT_AND_DIFFUSE, GL_BLEND_COLOR, GL_COLOR_CLEAR_VALUE,
             GL_COLOR_WRITEMASK, GL_CURRENT_COLOR, GL_CURRENT_RASTER_COLOR, GL_CURRENT_RASTER_POSITION,
             GL_CURRENT_RASTER_SECONDARY_COLOR, GL_CURRENT_RASTER_TEXTURE_COORDS, GL_CURRENT_SECONDARY_COLOR,
             GL_CURRENT_TEXTURE_COORDS, GL_CURRENT_VERTEX_ATTRIB, GL_DIFFUSE, GL_EMISSION, GL_EYE_PLANE,
             GL_FOG_COLOR, GL_LIGHT_MODEL_AMBIENT, GL_MAP2_GRID_DOMAIN, GL_OBJECT_PLANE,
             GL_PATCH_DEFAULT_OUTER_LEVEL, GL_POSITION, GL_RGBA_SIGNED_COMPONENTS_EXT, GL_SCISSOR_BOX,
             GL_SPECULAR, GL_TEXTURE_BORDER_COLOR, GL_TEXTURE_CROP_RECT_OES, GL_TEXTURE_ENV_COLOR,
             GL_TEXTURE_SWIZZLE_RGBA, GL_VIEWPORT, GL_VBO_FREE_MEMORY_ATI, GL_TEXTURE_FREE_MEMORY_ATI,
             GL_RENDERBUFFER_FREE_MEMORY_ATI>(pname)) {
    return 4;
  }
  if (pname == GL_PRIMITIVE_BOUNDING_BOX_ARB) return 8;
  if (is_any<GL_COLOR_MATRIX, GL_CURRENT_MATRIX_ARB, GL_MODELVIEW_MATRIX, GL_PROJECTION_MATRIX,
             GL_TEXTURE_MATRIX, GL_TRANSPOSE_COLOR_MATRIX, GL_TRANSPOSE_CURRENT_MATRIX_ARB,
             GL_TRANSPOSE_MODELVIEW_MATRIX, GL_TRANSPOSE_PROJECTION_MATRIX, GL_TRANSPOSE_TEXTURE_MATRIX>(
          pname)) {
    return 16;
  }
  return 1;
}

int64_t result_count(GLenum pname) {
  const bool list = is_any<GL_ATOMIC_COUNTER_BUFFER_ACTIVE_ATOMIC_COUNTER_INDICES, GL_COMPATIBLE_SUBROUTINES,
                           GL_COMPRESSED_TEXTURE_FORMATS, GL_PROGRAM_BINARY_FORMATS, GL_SHADER_BINARY_FORMATS,
                           GL_UNIFORM_BLOCK_ACTIVE_UNIFORM_INDICES>(pname);
  return list ? kLongList : value_count(pname);
}

int64_t clear_value_count(GLenum buffer) {
  return buffer == GL_COLOR ? 4 : is_any<GL_DEPTH, GL_STENCIL>(buffer) ? 1 : 0;
}

int64_t list_name_bytes(GLenum type) {
  if (is_any<GL_BYTE, GL_UNSIGNED_BYTE>(type)) return 1;
  if (is_any<GL_SHORT, GL_UNSIGNED_SHORT, GL_2_BYTES>(type)) return 2;
  if (type == GL_3_BYTES) return 3;
  return is_any<GL_INT, GL_UNSIGNED_INT, GL_FLOAT, GL_4_BYTES>(type) ? 4 : 0;
}

int64_t map_point_count(GLenum target, GLint ustride, GLint uorder, GLint vstride, GLint vorder) {
  // COLOR_4, INDEX, NORMAL, TEXTURE_COORD_1 to 4, VERTEX_3 and VERTEX_4 are numbered in a row.
  constexpr std::array<int64_t, 9> kComponents = {4, 1, 3, 1, 2, 3, 4, 3, 4};
  const GLenum kind = target - (target >= GL_MAP2_COLOR_4 ? GL_MAP2_COLOR_4 : GL_MAP1_COLOR_4);
  if (kind >= kComponents.size() || uorder < 1 || vorder < 1 || ustride < 0 || vstride < 0) return 0;
  return int64_t{ustride} * (uorder - 1) + int64_t{vstride} * (vorder - 1) + kComponents[kind];
}

GLuint list_name(const std::byte* bytes, GLenum type) {
  switch (type) {
    case GL_BYTE: return read_as<GLbyte>(bytes);
    case GL_SHORT: return read_as<GLshort>(bytes);
    case GL_UNSIGNED_SHORT: return read_as<GLushort>(bytes);
    case GL_INT:
    case GL_UNSIGNED_INT: return read_as<GLuint>(bytes);
    case GL_FLOAT: {
      const auto name = read_as<GLfloat>(bytes);
      return std::abs(name) < 2e9F ? static_cast<GLint>(name) : 0;
    }
    default: break;
  }
  GLuint name = 0;  // The GL_n_BYTES types are big-endian.
  for (int64_t i = 0; i < list_name_bytes(type); ++i) name = name << 8 | static_cast<GLuint>(bytes[i]);
  return name;
}

uint32_t index_bytes(GLenum type) {
  return type == GL_UNSIGNED_BYTE ? 1 : type == GL_UNSIGNED_SHORT ? 2 : type == GL_UNSIGNED_INT ? 4 : 0;
}

int64_t unless_proxy(int64_t target, int64_t width) {
  const bool proxy =
      is_any<GL_PROXY_TEXTURE_1D, GL_PROXY_TEXTURE_2D, GL_PROXY_TEXTURE_3D, GL_PROXY_TEXTURE_1D_ARRAY,
             GL_PROXY_TEXTURE_2D_ARRAY, GL_PROXY_TEXTURE_RECTANGLE, GL_PROXY_TEXTURE_CUBE_MAP,
             GL_PROXY_TEXTURE_CUBE_MAP_ARRAY>(static_cast<GLenum>(target));
  return proxy ? 0 : width;
}

}  // namespace glrelay::proto
