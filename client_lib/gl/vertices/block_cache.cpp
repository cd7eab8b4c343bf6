#include "client_lib/gl/vertices/block_cache.h"

namespace glrelay::client {

std::optional<uint32_t> BlockCache::find(proto::ContentHash content) {
  const auto found = by_content_.find(content);
  if (found == by_content_.end()) return std::nullopt;
  by_age_.splice(by_age_.end(), by_age_, found->second);
  found->second->draw = draw_;
  return found->second->number;
}

std::optional<uint32_t> BlockCache::add(proto::ContentHash content, uint64_t cost,
                                        const std::function<void(uint32_t)>& drop) {
  if (cost > capacity_) return std::nullopt;
  while (used_ + cost > capacity_ || by_age_.size() == proto::kBlockCount - proto::kTransientBlocks) {
    const Entry oldest = by_age_.front();
    if (oldest.draw == draw_) return std::nullopt;
    drop(oldest.number);
    used_ -= oldest.cost;
    free_numbers_.push_back(oldest.number);
    by_content_.erase(oldest.content);
    by_age_.pop_front();
  }
  auto number = static_cast<uint32_t>(proto::kTransientBlocks + by_age_.size());
  if (!free_numbers_.empty()) {
    number = free_numbers_.back();
    free_numbers_.pop_back();
  }
  used_ += cost;
  by_content_[content] = by_age_.insert(by_age_.end(), {content, cost, number, draw_});
  return number;
}

}  // namespace glrelay::client
