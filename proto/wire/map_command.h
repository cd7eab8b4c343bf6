// The parameters and the reply of the one command that all glMap*Buffer* calls become.
#pragma once

#include "proto/content_hash.h"
#include "proto/gl_types.h"

namespace glrelay::proto {

inline constexpr GLbitfield kInvalidatingMap = GL_MAP_INVALIDATE_RANGE_BIT | GL_MAP_INVALIDATE_BUFFER_BIT;

enum class BufferNaming : uint32_t { kTarget, kName, kNameExt };

// Part of the wire.
struct MapRequest {
  BufferNaming naming;
  uint32_t buffer;  // A target or a name.
  uint32_t ranged;  // Zero maps the whole buffer, and `access` is an enum such as GL_READ_ONLY.
  uint32_t access;
  int64_t offset = 0;
  int64_t length = 0;
  ContentHash kept = {};  // Of the copy that the client kept from the buffer's last mapping.

  bool operator==(const MapRequest&) const = default;
};

enum class MapContent : uint32_t { kZeros, kKept, kFollows };

// Part of the wire. A map that failed has an empty reply.
struct MapReply {
  uint64_t offset;
  uint64_t length;
  uint32_t name;
  uint32_t access_bits;
  MapContent content;
  uint32_t unused;
};

}  // namespace glrelay::proto
