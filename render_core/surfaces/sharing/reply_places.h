// The places in shared memory in which large replies are lent. They are used again, since a page costs most
// when it is first written.
#pragma once

#include <vector>

#include "render_core/surfaces/sharing/shared_places.h"

namespace glrelay::render {

class ReplyPlaces {
 public:
  explicit ReplyPlaces(SharedPlaces& places) : places_(places) {}

  // Null if there is no room. The shared memory goes on for `reach` bytes from the place's start.
  std::shared_ptr<const SharedPlaces::Place> take(uint64_t size, uint64_t reach);

 private:
  SharedPlaces& places_;
  std::vector<std::shared_ptr<const SharedPlaces::Place>> kept_;
};

}  // namespace glrelay::render
