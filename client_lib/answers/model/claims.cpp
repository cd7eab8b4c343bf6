#include "client_lib/answers/model/claims.h"

namespace glrelay::client {

Claims::~Claims() {
  // No outcome will come for these, so what they did to shared objects stays unknown.
  if (open_) unsettled_.push_back(*open_);
  for (const Doubt& doubt : unsettled_) {
    if (doubt.stamp != 0) shared_.end_doubt(doubt.stamp, true);
  }
}

void Claims::queue_checkpoint(bool asks, GLenum error, uint16_t opcode) {
  stream_.queue(proto::own::Checkpoint{asks, error, opcode});
  closed_at_ = stream_.position();
}

void Claims::close(uint16_t last_opcode) {
  if (open_) {
    unsettled_.push_back(std::move(*open_));
    open_.reset();
    queue_checkpoint(true, GL_NO_ERROR, last_opcode);
  } else if (stream_.position() != closed_at_) {
    queue_checkpoint(false, GL_NO_ERROR, last_opcode);
  }
}

void Claims::close_with_error(GLenum error, uint16_t opcode) {
  queue_checkpoint(false, error, opcode);
  if (error_ != GL_NO_ERROR) return;
  // An earlier stretch may yet turn out to have the first error.
  error_ = unsettled_.empty() ? std::optional(error) : std::nullopt;
}

Doubt& Claims::doubt() { return open_ ? *open_ : open_.emplace(); }

void Claims::settle(Doubt& doubt, GLenum error) {
  const bool is_learnt = doubt.learns_only_refusal
                             ? error == GL_INVALID_ENUM && doubt.is_single
                             : error == GL_NO_ERROR || (doubt.is_single && error != GL_OUT_OF_MEMORY);
  for (size_t i = 0; i < doubt.keys.size() && is_learnt && !doubt.is_spoiled; ++i)
    facts_.learn(doubt.keys[i], {error, doubt.reply});
  for (size_t i = 0; i < doubt.others.size() && !doubt.is_spoiled; ++i)
    facts_.learn(doubt.others[i].first, doubt.others[i].second);
  if (doubt.stamp != 0) shared_.end_doubt(doubt.stamp, error != GL_NO_ERROR);
  if (error_ == GL_NO_ERROR) error_ = error;
}

void Claims::take_reply(const Reply& reply) {
  if (!reply.outside_begin_end) return;
  if (open_) {
    Doubt doubt = std::move(*open_);
    open_.reset();
    settle(doubt, reply.stretch_error);
    if (reply.stretch_error != GL_NO_ERROR) queue_checkpoint(false, reply.stretch_error, 0);
  }
  if (reply.stretch_error == GL_NO_ERROR) closed_at_ = stream_.position();
  if (reply.no_error) {
    error_ = GL_NO_ERROR;
  } else if (error_ == GL_NO_ERROR) {
    error_.reset();
  }
}

bool Claims::take_verdicts(const Verdicts& verdicts) {
  for (const GLenum error : verdicts.outcomes) {
    if (unsettled_.empty()) break;
    Doubt doubt = std::move(unsettled_.front());
    unsettled_.pop_front();
    settle(doubt, error);
  }
  if (verdicts.wrong_claims == 0 && !verdicts.out_of_memory)
    return std::ranges::count(verdicts.outcomes, GL_OUT_OF_MEMORY) != 0;
  error_.reset();
  return true;
}

void Claims::spoil(Stamp from) {
  for (Doubt& doubt : unsettled_) {
    if (doubt.inputs >= from) doubt.is_spoiled = true;
  }
  if (open_ && open_->inputs >= from) open_->is_spoiled = true;
}

}  // namespace glrelay::client
