#include "render_core/message_output.h"

#include "pixels/frames/frame_message.h"
#include "proto/protocol.h"

namespace glrelay::render {

namespace {

// The tag and the length of a field of `size` bytes.
std::string field_start(int number, size_t size) {
  std::array<char, 16> bytes{};
  proto::FieldWriter out(bytes.data());
  out.start_field(number, size);
  return {bytes.data(), out.size()};
}

uint64_t microseconds() {
  return std::chrono::steady_clock::now().time_since_epoch() / std::chrono::microseconds(1);
}

}  // namespace

void MessageOutput::send(const v1::ServerMessage& message) {
  const std::lock_guard lock(mutex_);
  message.SerializeToString(&head_);
  send_({proto::as_bytes(head_)});
}

void MessageOutput::pong(uint64_t token) {
  v1::ServerMessage message;
  message.mutable_pong()->set_token(token);
  message.mutable_pong()->set_time(microseconds());
  send(message);
}

void MessageOutput::reply(const ReplyHeader& header, proto::Bytes data,
                          const std::vector<DebugMessage>& debug) {
  v1::Reply& reply = *reply_.mutable_reply();
  do {
    const proto::Bytes piece = data.first(std::min(data.size(), proto::kChunkBytes));
    data = data.subspan(piece.size());
    reply.Clear();
    reply.set_context(header.context);
    reply.mutable_data()->assign(proto::as_text(piece));
    reply.set_more(!data.empty());
    reply.set_no_error(header.outside_begin_end && header.no_error);
    reply.set_stretch_error(client_predicts ? header.stretch_error : 0);
    reply.set_outside_begin_end(client_predicts && header.outside_begin_end);
    for (size_t i = 0; i < debug.size() && data.empty(); ++i) {
      v1::DebugMessage& message = *reply.add_debug();
      message.set_source(debug[i].source);
      message.set_type(debug[i].type);
      message.set_id(debug[i].id);
      message.set_severity(debug[i].severity);
      message.set_text(debug[i].text);
    }
    send(reply_);
  } while (!data.empty());
}

void MessageOutput::notice(const Notice& notice) {
  v1::ServerMessage message;
  v1::Notice& out = *message.mutable_notice();
  out.set_context(notice.context);
  out.set_batches(notice.batches);
  out.set_error(notice.error);
  out.set_refusal(notice.refusal);
  for (const uint64_t fence : notice.signaled_fences) out.add_signaled_fences(fence);
  for (const auto& [id, result] : notice.query_results) (*out.mutable_query_results())[id] = result;
  send(message);
}

void MessageOutput::verdicts(uint32_t context, const Verdicts& verdicts) {
  v1::ServerMessage message;
  v1::Notice& out = *message.mutable_notice();
  out.set_context(context);
  out.mutable_outcomes()->assign(verdicts.outcomes.begin(), verdicts.outcomes.end());
  out.set_wrong_claims(verdicts.wrong_claims.size());
  out.set_out_of_memory(verdicts.out_of_memory);
  const std::lock_guard lock(mutex_);
  message.SerializeToString(&head_);
  send_({.head = proto::as_bytes(head_), .wrong_claims = verdicts.wrong_claims});
}

bool MessageOutput::show_on_screen(uint32_t surface, uint32_t window) {
  if (screen_ == nullptr || !screen_->open(surface, window)) return false;
  const std::lock_guard lock(mutex_);
  on_screen_.insert(surface);
  return true;
}

bool MessageOutput::is_on_screen(uint32_t surface) {
  if (screen_ == nullptr) return false;
  const std::lock_guard lock(mutex_);
  return on_screen_.contains(surface);
}

void MessageOutput::leave_screen(uint32_t surface) {
  if (!is_on_screen(surface)) return;
  screen_->close(surface);
  const std::lock_guard lock(mutex_);
  on_screen_.erase(surface);
}

void MessageOutput::frame(const FrameHeader& header, const pixels::Patch& patch) {
  const bool is_shown = is_on_screen(header.surface);
  if (is_shown) screen_->show(wrap(header, patch, false));
  if (is_shown && patch.more) return;
  const OutgoingMessage message = wrap(header, is_shown ? pixels::Patch{} : patch, is_shown);
  const std::lock_guard lock(mutex_);
  send_(message);
}

OutgoingMessage MessageOutput::wrap(const FrameHeader& header, const pixels::Patch& patch, bool is_shown) {
  v1::Frame& frame = frame_;
  frame.Clear();
  frame.set_surface(header.surface);
  frame.set_width(header.width);
  frame.set_height(header.height);
  pixels::describe_patch(patch, frame);
  frame.set_shared_at(is_shown ? 0 : header.shared_at);
  frame.set_bytes_read(header.bytes_read);
  frame.set_swap(header.kind == FrameKind::kSwap);
  frame.set_refinement(header.kind == FrameKind::kRefinement);
  frame.set_squared_error(header.squared_error);
  frame.set_fresh(header.fresh);
  frame.set_position(header.position);
  frame.set_is_first(header.is_first);
  frame.set_waited(static_cast<uint32_t>(std::min(1e6 * header.waited, 1e9)));
  frame.set_samples(header.samples);
  frame.set_is_shown(is_shown);
  frame.set_time(microseconds());
  // The pixels are written as the last field, from where they are.
  const std::string pixels_key = field_start(v1::Frame::kPixelsFieldNumber, patch.pixels.size());
  frame_head_ = field_start(v1::ServerMessage::kFrameFieldNumber,
                            frame.ByteSizeLong() + pixels_key.size() + patch.pixels.size());
  frame.AppendToString(&frame_head_);
  return {proto::as_bytes(frame_head_ += pixels_key), patch.pixels, !patch.more && !frame.refinement()};
}

}  // namespace glrelay::render
