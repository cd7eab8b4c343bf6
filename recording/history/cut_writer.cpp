#include "recording/history/cut_writer.h"

namespace glrelay::recording {

void CutWriter::write_effects(bool more) {
  if (effects_.message() == 0) return;
  v1::ServerMessage message;
  effects_.set_more(more);
  *message.mutable_effects() = effects_;
  if (more) message.mutable_effects()->mutable_faults()->clear();
  writer_.add(message);
  more ? effects_.mutable_steps()->clear() : effects_.Clear();
}

void CutWriter::write(v1::ClientMessage& message) {
  if (is_numbered(message)) write_effects(false);
  if (message.has_swap_buffers()) {
    if (message.swap_buffers().shown()) shown_.push_back(proto::position_of(cut_.messages_sent()));
    message.mutable_swap_buffers()->set_shown(false);
    message.mutable_swap_buffers()->set_left_out(false);
  } else if (message.has_batch()) {
    for (const uint32_t command : message.batch().shown())
      shown_.push_back(proto::position_of(cut_.messages_sent(), command));
    message.mutable_batch()->mutable_shown()->clear();
    message.mutable_batch()->mutable_left_out()->clear();
  }
  writer_.add(message);
}

void CutWriter::add_effects(bool is_sent) {
  constexpr int kMostSteps = 1024;
  const uint64_t number = cut_.messages_taken();
  if (number > trace_.known_messages()) return;
  if (is_sent) effects_.set_message(cut_.messages_sent());
  trace_.for_each_step(number, number, [&](uint64_t /*message*/, const v1::Step& step) {
    v1::Step left = step;
    left.set_first(is_sent ? cut_.renumbered(step.first()) : proto::kLastCommand);
    left.set_last(left.first());
    if (is_sent && cut_.has(step.first())) {
      left.set_last(std::max(cut_.renumbered(step.last() + 1), left.first() + 1) - 1);
    } else {
      // What is left of a step that happens whatever runs, such as the end of an image.
      std::erase_if(*left.mutable_accesses(),
                    [&](const v1::Access& access) { return !written_.contains(access.image()); });
      left.set_is_frame(false);
      left.set_width(0);
      if (!step.always() || (left.accesses().empty() && !step.reads_everything())) return;
    }
    for (const v1::Access& access : left.accesses()) {
      if (access.use() != v1::USE_READ) written_.insert(access.image());
      if (access.use() == v1::USE_REPLACE && access.right() == 0 && !cut_.has(step.first()))
        written_.erase(access.image());
    }
    if (effects_.steps_size() >= kMostSteps) write_effects(true);
    *effects_.add_steps() = std::move(left);
  });
  for (uint32_t command = 0; is_sent && cut_.renumbered(command) != cut_.renumbered(UINT32_MAX); ++command) {
    const v1::Fault* fault = cut_.has(command) ? trace_.fault_at(proto::position_of(number, command)) : nullptr;
    if (fault != nullptr) (*effects_.add_faults() = *fault).set_command(cut_.renumbered(command));
  }
}

bool CutWriter::add(v1::ClientMessage& message) {
  const bool has_effects = is_numbered(message);
  const uint64_t sent = cut_.messages_sent();
  plan_.apply(message);
  cut_.apply(message, [this](v1::ClientMessage& left) { write(left); });
  if (has_effects) add_effects(cut_.messages_sent() != sent);
  if (cut_.is_over()) write_effects(false);
  return !cut_.is_over();
}

}  // namespace glrelay::recording
