#include "server/sessions/usage.h"

#include <google/protobuf/wire_format_lite.h>

#include "server/worker/worker_socket.h"

namespace glrelay::server {
namespace {

// Parsing the message would copy its pixels.
bool ends_frame(std::span<const uint8_t> message) {
  using google::protobuf::internal::WireFormatLite;
  google::protobuf::io::CodedInputStream in(message.data(), static_cast<int>(message.size()));
  uint32_t size = 0;
  if (WireFormatLite::GetTagFieldNumber(in.ReadTag()) != v1::ServerMessage::kFrameFieldNumber ||
      !in.ReadVarint32(&size))
    return false;
  // A Frame has fewer fields than this, and one that is false is left out.
  for (int fields = 0; fields < 32; ++fields) {
    const uint32_t tag = in.ReadTag();
    const int field = WireFormatLite::GetTagFieldNumber(tag);
    if (tag == 0) return true;
    if (field == v1::Frame::kMoreFieldNumber || field == v1::Frame::kRefinementFieldNumber ||
        !WireFormatLite::SkipField(&in, tag))
      break;
  }
  return false;
}

}  // namespace

void Usage::note_received(size_t size) {
  totals.bytes_received += size;
  view_.status.set_bytes_received(view_.status.bytes_received() + size);
}

void Usage::note_sent(std::span<const uint8_t> message) {
  totals.bytes_sent += message.size();
  view_.status.set_bytes_sent(view_.status.bytes_sent() + message.size());
  if (!ends_frame(message)) return;
  ++totals.frames;
  view_.status.set_frames(view_.status.frames() + 1);
}

void Usage::note_preview(std::span<const uint8_t> message) {
  if (message.size() <= 3 || message.size() != 3 + size_t{3} * message[1] * message[2] ||
      std::max(message[1], message[2]) > kPreviewSide)
    return;
  view_.preview = {message[1], message[2], {message.begin() + 3, message.end()}};
}

void Usage::note_memory(uint64_t bytes) {
  view_.status.set_memory_bytes(bytes);
  const double seconds = std::chrono::duration<double>(Clock::now() - rate_since_).count();
  if (seconds < 1) return;
  view_.status.set_frames_per_second(static_cast<double>(view_.status.frames() - frames_before_) / seconds);
  frames_before_ = view_.status.frames();
  rate_since_ = Clock::now();
}

ClientView Usage::view() const {
  ClientView view = view_;
  view.status.set_seconds((Clock::now() - started_) / std::chrono::seconds(1));
  return view;
}

}  // namespace glrelay::server
