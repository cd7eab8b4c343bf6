#include "recording/analysis/plan.h"

namespace glrelay::recording {

size_t Plan::apply(v1::ClientMessage& message) {
  if (message.has_rejoin()) messages_ = message.rejoin().messages();
  if (!is_numbered(message)) return 0;
  const proto::Position end = proto::position_of(++messages_ + 1);
  std::vector<uint32_t> left_out;
  std::vector<uint32_t> shown;
  for (; next_left_out_ < left_out_.size() && left_out_[next_left_out_].first < end; ++next_left_out_) {
    const auto [first, last] = left_out_[next_left_out_];
    left_out.insert(left_out.end(), {proto::command_at(first), proto::command_at(last)});
  }
  for (; next_shown_ < shown_.size() && shown_[next_shown_] < end; ++next_shown_)
    shown.push_back(proto::command_at(shown_[next_shown_]));
  const size_t frames = shown.size();
  if (message.has_swap_buffers()) {
    message.mutable_swap_buffers()->set_left_out(!left_out.empty());
    message.mutable_swap_buffers()->set_shown(frames != 0);
  } else {
    *message.mutable_batch()->mutable_left_out() = std::move(left_out);
    *message.mutable_batch()->mutable_shown() = std::move(shown);
  }
  return frames;
}

}  // namespace glrelay::recording
