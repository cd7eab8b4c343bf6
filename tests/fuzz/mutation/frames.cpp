// Changes a list of frames: mostly the coded pixels, and now and then what describes them.
#include "tests/fuzz/mutation/mutators.h"
#include "tests/fuzz/targets/inputs.h"

namespace glrelay::fuzz {

std::string mutate_frames(const std::string& input, const std::string& other, Dice& dice) {
  std::vector<v1::Frame> frames = split<v1::Frame>(input);
  if (std::vector<v1::Frame> lent = split<v1::Frame>(other); !lent.empty())
    frames.insert(frames.begin() + static_cast<ptrdiff_t>(dice.below(frames.size() + 1)), dice.pick(lent));
  if (frames.empty()) frames.emplace_back();
  v1::Frame& frame = dice.pick(frames);
  if (!dice.one_in(4)) {
    dice.change_bytes(*frame.mutable_pixels(), 32, dice);
  } else if (frame.rectangles_size() != 0 && dice.one_in(2)) {
    dice.pick(*frame.mutable_rectangles()) = dice.number();
  } else {
    std::string bytes = frame.SerializeAsString();
    dice.change_bytes(bytes, 8, dice);
    if (v1::Frame changed; changed.ParseFromString(bytes)) frame = changed;
  }
  return join(frames);
}

}  // namespace glrelay::fuzz
