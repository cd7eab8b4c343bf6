#include "render_core/message_output.h"

#include "os/tasks.h"
#include "pixels/frames/frame_message.h"
#include "proto/protocol.h"

namespace glrelay::render {

namespace {

// The first piece is on its way, or being unpacked, while later ones are packed.
constexpr size_t kPackedPieceBytes = size_t{256} << 10;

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

OutgoingMessage MessageOutput::with_tail(int kind, const proto::Message& message, int field, proto::Bytes tail,
                                         std::string& head) {
  const std::string key = field_start(field, tail.size());
  head = field_start(kind, message.ByteSizeLong() + key.size() + tail.size());
  message.AppendToString(&head);
  return {proto::as_bytes(head += key), tail};
}

std::byte* MessageOutput::lend_for_reply(uint64_t size, uint64_t reach) {
  lent_ =
      reply_places != nullptr && size >= proto::kLargeReplyBytes ? reply_places->take(size, reach) : nullptr;
  return lent_ ? reinterpret_cast<std::byte*>(lent_->view.top) : nullptr;
}

void MessageOutput::reply(const ReplyHeader& header, proto::Bytes data,
                          const std::vector<DebugMessage>& debug) {
  const pixels::ArrayShape shape = std::exchange(reply_shape, {});
  const auto lent = std::exchange(lent_, nullptr);
  if (lent) lent->lend();
  const bool packs = packing != pixels::ArrayPacking::kNone && data.size() >= proto::kLargeReplyBytes;
  const size_t step = packs ? kPackedPieceBytes : proto::kChunkBytes;
  const size_t pieces = std::max<size_t>((data.size() + step - 1) / step, 1);
  const auto piece = [&](size_t number) {
    return data.subspan(number * step, std::min(step, data.size() - number * step));
  };
  const auto send_piece = [&](size_t number, const pixels::PackedArray& packed) {
    v1::Reply& reply = reply_;
    reply.Clear();
    reply.set_context(header.context);
    reply.set_more(number + 1 < pieces);
    reply.set_no_error(header.outside_begin_end && header.no_error);
    reply.set_stretch_error(client_predicts ? header.stretch_error : 0);
    reply.set_outside_begin_end(client_predicts && header.outside_begin_end);
    reply.set_shared_at(lent && !reply.more() ? lent->offset : 0);
    reply.set_position(position);
    reply.set_time(packs ? microseconds() : 0);
    if (packed.packing != pixels::ArrayPacking::kNone) pixels::describe_array(packed, reply);
    for (size_t i = 0; i < debug.size() && !reply.more(); ++i) {
      v1::DebugMessage& message = *reply.add_debug();
      message.set_source(debug[i].source);
      message.set_type(debug[i].type);
      message.set_id(debug[i].id);
      message.set_severity(debug[i].severity);
      message.set_text(debug[i].text);
    }
    const std::lock_guard lock(mutex_);
    send_(with_tail(v1::ServerMessage::kReplyFieldNumber, reply, v1::Reply::kDataFieldNumber, packed.bytes,
                    reply_head_));
  };
  if (!packs) {
    for (size_t number = 0; number < pieces; ++number) send_piece(number, {.bytes = piece(number)});
    return;
  }
  packers_.resize(os::bands_at_once());
  std::vector<pixels::PackedArray> packed(packers_.size());
  os::in_bands(
      pieces,
      [&](size_t number) {
        packed[number % packed.size()] = packers_[number % packed.size()].pack(
            piece(number), shape,
            (number + 1) * step <= proto::kMaxPackedReplyBytes ? packing : pixels::ArrayPacking::kNone);
      },
      [&](size_t number) { send_piece(number, packed[number % packed.size()]); });
}

void MessageOutput::note_read_back(const std::function<pixels::SharedPicture()>& picture) {
  // Some toolkits swap once as they start, and never again.
  if (frames_ <= 1 && !is_replayed && on_read_back) on_read_back(picture);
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
  frames_ += !patch.more && header.kind != FrameKind::kRefinement ? 1 : 0;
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
  OutgoingMessage message = with_tail(v1::ServerMessage::kFrameFieldNumber, frame,
                                      v1::Frame::kPixelsFieldNumber, patch.pixels, frame_head_);
  message.ends_frame = !patch.more && !frame.refinement();
  return message;
}

}  // namespace glrelay::render
