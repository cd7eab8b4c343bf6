// Changes a list of frames or replies: mostly the coded bytes, and now and then what describes them.
#include "tests/fuzz/mutation/mutators.h"
#include "tests/fuzz/targets/inputs.h"

namespace glrelay::fuzz {
namespace {

// `change_number` says whether it has found one to change.
template <class Message, class ChangeNumber>
std::string mutate_pieces(const std::string& input, const std::string& other, Dice& dice,
                          std::string* (Message::*coded)(), ChangeNumber change_number) {
  std::vector<Message> pieces = split<Message>(input);
  if (std::vector<Message> lent = split<Message>(other); !lent.empty())
    pieces.insert(pieces.begin() + static_cast<ptrdiff_t>(dice.below(pieces.size() + 1)), dice.pick(lent));
  if (pieces.empty()) pieces.emplace_back();
  Message& piece = dice.pick(pieces);
  if (!dice.one_in(4)) {
    dice.change_bytes(*(piece.*coded)(), 32, dice);
  } else if (dice.one_in(2) || !change_number(piece)) {
    std::string bytes = piece.SerializeAsString();
    dice.change_bytes(bytes, 8, dice);
    if (Message changed; changed.ParseFromString(bytes)) piece = changed;
  }
  return join(pieces);
}

}  // namespace

std::string mutate_frames(const std::string& input, const std::string& other, Dice& dice) {
  return mutate_pieces(input, other, dice, &v1::Frame::mutable_pixels, [&](v1::Frame& frame) {
    if (frame.rectangles_size() != 0) dice.pick(*frame.mutable_rectangles()) = dice.number();
    return frame.rectangles_size() != 0;
  });
}

std::string mutate_replies(const std::string& input, const std::string& other, Dice& dice) {
  return mutate_pieces(input, other, dice, &v1::Reply::mutable_data, [&](v1::Reply& reply) {
    std::vector setters = {&v1::Reply::set_size, &v1::Reply::set_word, &v1::Reply::set_left,
                           &v1::Reply::set_above};
    return (reply.*dice.pick(setters))(dice.number()), true;
  });
}

}  // namespace glrelay::fuzz
