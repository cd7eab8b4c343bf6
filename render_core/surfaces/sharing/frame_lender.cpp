#include "render_core/surfaces/sharing/frame_lender.h"

#include <utility>

#include "pixels/frames/bands.h"
#include "render_core/surfaces/sharing/memory_frame.h"

namespace glrelay::render {

uint64_t FrameLender::lend(pixels::FrameSource& frame, const pixels::TileSet& changed, SharedPlaces& places) {
  if (const auto* read = dynamic_cast<MemoryFrame*>(&frame)) {
    *this = {};
    if (read->place) read->place->lend();
    return read->place ? read->place->offset : 0;
  }
  for (Copy& copy : copies_) copy.stale.add(changed);
  const auto last = std::exchange(last_, nullptr);
  auto free = std::ranges::find_if(copies_, [](const Copy& copy) { return !copy.place->is_lent(); });
  if (free == copies_.end()) {
    auto place = places.take(frame.width, frame.height, copies_.size());
    if (!place) return 0;
    free = copies_.insert(copies_.end(), {std::move(place), pixels::TileSet::all(frame.width, frame.height)});
  }
  const pixels::MutableImageView to = free->place->view;
  pixels::TileSet stale = std::exchange(free->stale, pixels::TileSet(frame.width, frame.height));
  frame.copy((last ? changed : stale).rectangles(), to);
  stale.remove(changed);
  if (last)
    pixels::for_each_in_bands(stale.rectangles(),
                              [&](pixels::Rectangle area) { pixels::copy_area(last->view, area, to); });
  last_ = free->place;
  last_->lend();
  return last_->offset;
}

}  // namespace glrelay::render
