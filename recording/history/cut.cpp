#include "recording/history/cut.h"

#include "proto/wire/packed_batch.h"
#include "recording/history/follower.h"

namespace glrelay::recording {

Cut::Cut(const Reading& read, const Trace& trace, const Plan& plan, uint64_t messages, bool goes_on)
    : messages_(messages) {
  Follower follower(trace, plan);
  if (messages != 0)
    read([&](const v1::ClientMessage& message) {
      follower.add(message);
      return follower.messages() < messages && !follower.has_given_up();
    });
  remains_ = follower.finish(goes_on);
  obstacles_ = follower.obstacles();
}

uint32_t Cut::renumbered(uint32_t command) const {
  return new_numbers_.empty() ? 0 : new_numbers_[std::min<size_t>(command, new_numbers_.size() - 1)];
}

void Cut::send_bindings(const Send& send) {
  for (auto& [context, binding] : bindings_) {
    if (!std::exchange(binding.second, false)) continue;
    v1::ClientMessage message;
    *message.mutable_bind() = binding.first;
    send(message);
  }
}

bool Cut::cut(v1::Batch& batch) {
  std::string left;
  uint32_t count = 0;
  const auto take = [&](proto::Bytes command) {
    const std::vector<Remains::Substitute>& substitutes = remains_.substitutes;
    new_numbers_.push_back(count);
    is_left_.push_back(remains_.has(serial_));
    for (; next_substitute_ < substitutes.size() && substitutes[next_substitute_].serial <= serial_; ++count)
      left += substitutes[next_substitute_++].command;
    if (is_left_.back()) left += proto::as_text(command), ++count;
    ++serial_;
  };
  if (batch.large()) {
    take({});
    if (is_left_[0]) return new_numbers_.push_back(1), true;
  } else {
    proto::Bytes rest;
    try {
      if (batch.zstd_size() != 0) return true;
      rest = proto::unpack_batch(proto::as_bytes(batch.commands()), batch.lz4_size(), unpacked_);
    } catch (const proto::ProtocolError&) {
      return true;
    }
    try {
      while (!rest.empty()) {
        proto::Reader reader(rest);
        const size_t size = 4 + proto::next_command(reader).parameters.size();
        take(rest.first(size));
        rest = rest.subspan(size);
      }
    } catch (const proto::ProtocolError&) {
      // A server says what is wrong with it.
      left += proto::as_text(rest);
    }
  }
  new_numbers_.push_back(count);
  std::vector<uint32_t> left_out;
  for (size_t i = 0; i + 1 < batch.left_out().size(); i += 2) {
    const uint32_t first = renumbered(batch.left_out()[i]);
    const uint32_t end = renumbered(batch.left_out()[i + 1] + 1);
    if (first < end) left_out.insert(left_out.end(), {first, end - 1});
  }
  *batch.mutable_left_out() = std::move(left_out);
  for (uint32_t& shown : *batch.mutable_shown()) shown = renumbered(shown);
  batch.set_large(false);
  batch.set_lz4_size(0);
  batch.set_is_cut(true);
  batch.set_commands(left);
  return !left.empty();
}

void Cut::apply(v1::ClientMessage& message, const Send& send) {
  if (!is_over() && message.has_rejoin()) return void(taken_ = message.rejoin().messages());
  if (!is_over() && message.has_bind())
    return void(bindings_[message.bind().context()] = {message.bind(), true});
  if (!is_over() && is_numbered(message)) {
    ++taken_;
    is_left_.clear();
    new_numbers_.clear();
    bool is_left = false;
    if (message.has_batch()) {
      // The first batch on a surface makes it current, from which a context takes its viewport.
      const uint32_t context = message.batch().context();
      const bool is_first = met_.emplace(context, bindings_[context].first.draw()).second;
      is_left = cut(*message.mutable_batch()) || is_first;
    } else {
      is_left_ = {is_left = remains_.has(serial_++)};
      new_numbers_ = {0, is_left ? 1U : 0U};
    }
    if (!is_left) return is_over() ? send_bindings(send) : void();
  }
  send_bindings(send);
  if (message.has_destroy_context()) bindings_.erase(message.destroy_context().context());
  sent_ += is_numbered(message) ? 1 : 0;
  send(message);
}

}  // namespace glrelay::recording
