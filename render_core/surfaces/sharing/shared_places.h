// Hands out places for frames in the memory that the worker shares with its client. Two threads may use it.
#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <span>

#include "pixels/frames/image.h"

namespace glrelay::render {

class SharedPlaces {
 public:
  struct Place {
    // Until the client gives it back, it must not change.
    void lend() const;
    bool is_lent() const;

    uint64_t offset;
    // With the top row first, as window systems have it.
    pixels::MutableImageView view;
  };

  // It has to outlive its places. With no memory, it has none.
  explicit SharedPlaces(std::span<std::byte> memory) : memory_(memory) {}

  // Null if there is no room, or the surface has `held` places and that is enough for frames of this size.
  std::shared_ptr<const Place> take(uint32_t width, uint32_t height, size_t held);
  // Gives the system the memory of those that have been dropped, unless they are still lent.
  void sweep();

 private:
  struct Extent {
    size_t bytes;
    std::weak_ptr<const Place> place;
  };

  const std::span<std::byte> memory_;
  std::mutex mutex_;
  // By where they start, which is a margin before their pixels.
  std::map<size_t, Extent> extents_;
};

}  // namespace glrelay::render
