// What the one command means that all glMap*Buffer* calls become, own::MapBufferRange. Its `buffer` is a target
// or a name, as `naming` says. Without `ranged` it maps the whole buffer, and `access` is an enum such as
// GL_READ_ONLY. `kept` is the hash of the copy that the client kept from the buffer's last mapping. A map that
// fails has an empty reply.
#pragma once

#include "proto/content_hash.h"
#include "proto/gl_types.h"

namespace glrelay::proto {

inline constexpr GLbitfield kInvalidatingMap = GL_MAP_INVALIDATE_RANGE_BIT | GL_MAP_INVALIDATE_BUFFER_BIT;

enum class BufferNaming : uint32_t { kTarget, kName, kNameExt };

enum class MapContent : uint32_t { kZeros, kKept, kFollows };

}  // namespace glrelay::proto
