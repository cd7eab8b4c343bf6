#include "server/sessions/usage.h"

#include "server/worker/worker_messages.h"

namespace glrelay::server {

Totals& Totals::operator+=(const Totals& other) {
  for (uint64_t Totals::*count :
       {&Totals::sessions, &Totals::refused, &Totals::dropped, &Totals::resumed, &Totals::wrong_claims,
        &Totals::frames, &Totals::bytes_received, &Totals::bytes_sent})
    this->*count += other.*count;
  return *this;
}

void Usage::note_received(size_t size) {
  totals.bytes_received += size;
  view_.status.set_bytes_received(view_.status.bytes_received() + size);
}

void Usage::note_sent(size_t size, bool ends_frame) {
  totals.bytes_sent += size;
  view_.status.set_bytes_sent(view_.status.bytes_sent() + size);
  if (!ends_frame) return;
  ++totals.frames;
  view_.status.set_frames(view_.status.frames() + 1);
}

void Usage::note_preview(proto::Bytes message) {
  if (message.size() < sizeof(PreviewHeader)) return;
  proto::Reader reader(message);
  const auto [width, height] = reader.get<PreviewHeader>();
  if (std::max(width, height) > kPreviewSide || reader.left() != size_t{4} * width * height) return;
  view_.preview = {width, height, std::vector<uint32_t>(size_t{width} * height)};
  for (uint32_t& pixel : view_.preview.pixels) pixel = reader.get<uint32_t>();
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
