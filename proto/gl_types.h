// GL's types and tokens, with the few that the desktop headers lack. No GL function is ever linked.
#pragma once

#include <GL/gl.h>
#include <GL/glext.h>

#include <bit>

static_assert(std::endian::native == std::endian::little && sizeof(void*) == 8,
              "GL values are copied to and from the wire as they are in memory");

#define GL_ARRAY_ELEMENT_BASE_MESAX 0x6EB0
#define GL_HALF_FLOAT_OES 0x8D61
#define GL_POINT_SIZE_ARRAY_OES 0x8B9C
#define GL_POINT_SIZE_ARRAY_TYPE_OES 0x898A
#define GL_POINT_SIZE_ARRAY_STRIDE_OES 0x898B
#define GL_POINT_SIZE_ARRAY_POINTER_OES 0x898C
#define GL_POINT_SIZE_ARRAY_BUFFER_BINDING_OES 0x8B9F
#define GL_TEXTURE_CROP_RECT_OES 0x8B9D
