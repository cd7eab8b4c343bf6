// A 128-bit fingerprint (XXH3), by which unchanged bytes are recognized and not sent again.
#pragma once

#include <cstdint>

namespace glrelay::proto {

struct ContentHash {
  uint64_t low = 0;
  uint64_t high = 0;

  bool operator==(const ContentHash&) const = default;
};

// `before` chains this hash to that of the bytes before.
ContentHash content_hash(const void* bytes, uint64_t size, ContentHash before = {});

}  // namespace glrelay::proto
