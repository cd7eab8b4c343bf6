// Decides which vertex blocks the server keeps, by their content, and drops the longest unused to make room.
#pragma once

#include <functional>
#include <list>
#include <optional>
#include <unordered_map>
#include <vector>

#include "proto/content_hash.h"
#include "proto/wire/vertex_block.h"

namespace glrelay::client {

class BlockCache {
 public:
  explicit BlockCache(uint64_t capacity = proto::kBlockCacheBytes) : capacity_(capacity) {}

  // What is found or added from here on stays until the next draw starts.
  void start_draw() { ++draw_; }
  std::optional<uint32_t> find(proto::ContentHash content);
  // Calls drop(number) for each block that has to go first. Nothing if there is no room.
  std::optional<uint32_t> add(proto::ContentHash content, uint64_t cost,
                              const std::function<void(uint32_t)>& drop);

 private:
  struct Entry {
    proto::ContentHash content;
    uint64_t cost;
    uint32_t number;
    uint64_t draw;
  };

  struct LowBits {
    size_t operator()(proto::ContentHash content) const { return content.low; }
  };

  uint64_t capacity_;
  uint64_t used_ = 0;
  uint64_t draw_ = 0;
  std::list<Entry> by_age_;
  std::unordered_map<proto::ContentHash, std::list<Entry>::iterator, LowBits> by_content_;
  std::vector<uint32_t> free_numbers_;
};

}  // namespace glrelay::client
