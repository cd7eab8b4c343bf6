#include "proto/content_hash.h"

#include <xxhash.h>

namespace glrelay::proto {

ContentHash content_hash(const void* bytes, uint64_t size, ContentHash before) {
  const XXH128_hash_t hash = XXH3_128bits_withSeed(bytes, size, before.low);
  return {hash.low64, hash.high64 ^ before.high};
}

}  // namespace glrelay::proto
