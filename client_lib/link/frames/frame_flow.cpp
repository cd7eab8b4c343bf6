#include "client_lib/link/frames/frame_flow.h"

#include <algorithm>
#include <thread>

#include "client_lib/link/channel/messages.h"

namespace glrelay::client {

void FrameFlow::add_surface(uint32_t surface, std::shared_ptr<FrameReceiver> receiver) {
  const auto lock = monitor_.lock();
  surfaces_[surface].receiver = std::move(receiver);
}

void FrameFlow::remove_surface(uint32_t surface) {
  auto lock = monitor_.lock();
  monitor_.try_wait(lock, [&] { return surfaces_[surface].swaps.empty(); });
  surfaces_.erase(surface);
}

size_t FrameFlow::surface_count() const {
  const auto lock = monitor_.lock();
  return surfaces_.size();
}

std::string FrameFlow::refusal(uint32_t surface, Size size) const {
  const auto lock = monitor_.lock();
  const auto found = surfaces_.find(surface);
  if (found == surfaces_.end()) return "";
  const v1::SurfaceRefusal& refusal = found->second.refusal;
  return Size{static_cast<int>(refusal.width()), static_cast<int>(refusal.height())} == size
             ? refusal_text(refusal)
             : "";
}

void FrameFlow::forget_refusal(uint32_t surface) {
  const auto lock = monitor_.lock();
  surfaces_[surface].refusal.Clear();
}

void FrameFlow::receive(const v1::SurfaceRefusal& refusal) {
  const auto lock = monitor_.lock();
  if (const auto found = surfaces_.find(refusal.surface()); found != surfaces_.end())
    found->second.refusal = refusal;
}

void FrameFlow::share(std::shared_ptr<const SharedFrames> memory) {
  const auto lock = monitor_.lock();
  shared_ = std::move(memory);
}

pixels::CodecPolicy FrameFlow::begin_swap(uint32_t surface) {
  const auto lock = monitor_.lock();
  const double now = os::now();
  surfaces_[surface].swaps.add(now);
  ++frames_made_;
  ++counters_.swaps.begun;
  counters_.swaps.last_begun_at = now;
  pixels::CodecPolicy policy = shared_ ? pixels::CodecPolicy{.fast_link = true} : pacer_.policy();
  policy.unpacking_time = surfaces_[surface].unpacking_time;
  return policy;
}

void FrameFlow::wait_for_room(uint32_t surface) {
  auto lock = monitor_.lock();
  const SwapQueue& swaps = surfaces_[surface].swaps;
  monitor_.wait(lock, [&] { return swaps.has_room(pacer_); });
}

void FrameFlow::wait_for_turn(uint32_t surface) {
  // A shorter sleep would overshoot.
  constexpr double kShortestSleep = 0.0005;
  auto lock = monitor_.lock();
  SwapQueue& swaps = surfaces_[surface].swaps;
  while (!monitor_.has_failed() && swaps.next_turn() - os::now() > kShortestSleep)
    monitor_.sleep(lock, swaps.next_turn() - os::now());
  swaps.release(os::now());
}

void FrameFlow::pace(uint32_t surface) {
  auto lock = monitor_.lock();
  const std::chrono::duration<double> pause(surfaces_[surface].swaps.pause(os::now()));
  lock.unlock();
  std::this_thread::sleep_for(pause);
}

bool FrameFlow::has_swaps(uint32_t surface) {
  const auto lock = monitor_.lock();
  return !surfaces_[surface].swaps.empty();
}

void FrameFlow::wait_for_swaps(uint32_t surface) {
  auto lock = monitor_.lock();
  const SwapQueue& swaps = surfaces_[surface].swaps;
  monitor_.wait(lock, [&] { return swaps.empty(); });
}

void FrameFlow::note_unsettled() {
  const auto lock = monitor_.lock();
  is_unsettled_ = true;
}

bool FrameFlow::take_unsettled() {
  const auto lock = monitor_.lock();
  return std::exchange(is_unsettled_, false) || std::ranges::any_of(surfaces_, [](const auto& entry) {
           return entry.second.receiver && !entry.second.swaps.empty();
         });
}

v1::ClientMessage FrameFlow::make_ping() {
  v1::ClientMessage message;
  message.mutable_ping()->set_token(static_cast<uint64_t>(os::now() * 1e6));
  return message;
}

bool FrameFlow::wait_for_pong(const v1::ClientMessage& ping) {
  auto lock = monitor_.lock();
  return monitor_.try_wait(lock, [&] { return last_pong_ >= ping.ping().token(); });
}

void FrameFlow::note_round_trip(double seconds) {
  const auto lock = monitor_.lock();
  pacer_.note_round_trip(seconds);
  is_far_ = pacer_.is_far();
}

void FrameFlow::note_new_server() {
  const auto lock = monitor_.lock();
  pacer_.forget_clock();
  frame_is_lossy_ = false;
}

double FrameFlow::round_trip() const {
  const auto lock = monitor_.lock();
  return pacer_.round_trip();
}

double FrameFlow::note_arrival(uint64_t server_time, const Arrival& arrival, bool more) {
  const double waited =
      pacer_.note_arrival(1e-6 * static_cast<double>(server_time), arrival.time, arrival.bytes, more);
  is_far_ = pacer_.is_far();
  is_narrow_ = !pacer_.policy().fast_link;
  return waited;
}

void FrameFlow::receive(const v1::Pong& pong, const Arrival& arrival) {
  const auto lock = monitor_.lock();
  last_pong_ = std::max(last_pong_, pong.token());
  pacer_.note_round_trip(std::max(1e-6, arrival.time - 1e-6 * static_cast<double>(pong.token())));
  note_arrival(pong.time(), arrival, false);
  monitor_.notify();
}

Loan FrameFlow::receive(const v1::Reply& reply, const Arrival& arrival) {
  if (reply.time() == 0 && reply.shared_at() == 0) return nullptr;
  const auto lock = monitor_.lock();
  if (reply.time() != 0) note_arrival(reply.time(), arrival, reply.more());
  if (reply.shared_at() == 0) return nullptr;
  if (!shared_) throw proto::ProtocolError("a reply lies in memory that is not shared");
  return shared_->borrow(reply.shared_at(), 1, 1);
}

void FrameFlow::receive(const v1::Frame& frame, const Arrival& arrival) {
  auto lock = monitor_.lock();
  // A lent frame's few bytes say nothing of the link.
  Loan lent = shared_ && frame.shared_at() != 0
                  ? shared_->borrow(frame.shared_at(), frame.width(), frame.height())
                  : nullptr;
  const double waited = 1e-6 * frame.waited() +
                        note_arrival(frame.time(), {arrival.time, lent ? 0 : arrival.bytes}, frame.more());
  auto found = surfaces_.find(frame.surface());
  // The front buffer of a surface can be flushed just before the surface is destroyed.
  if (found == surfaces_.end()) return;
  const std::shared_ptr<FrameReceiver> receiver = found->second.receiver;
  lock.unlock();
  if (receiver && !frame.is_shown()) receiver->receive(frame, std::move(lent));
  counters_.bytes_read_back += frame.bytes_read();
  counters_.shared_frames += frame.shared_at() != 0 ? 1 : 0;
  counters_.scaled_frames += frame.enlarged_size() != 0 ? 1 : 0;
  frame_decoding_ += arrival.decoding;
  frame_is_lossy_ = frame_is_lossy_ || arrival.was_video || frame.codec() == v1::CODEC_JPEG;
  frame_bytes_ += arrival.bytes;
  if (frame.more() || frame.refinement()) return;
  const uint64_t bytes = std::exchange(frame_bytes_, 0);
  const bool is_lossy = std::exchange(frame_is_lossy_, false);
  counters_.note_frame();
  frames_made_ += frame.swap() ? 0 : 1;
  counters_.lossy_frames += is_lossy ? 1 : 0;
  counters_.note_error(
      receiver && !frame.samples().empty() ? receiver->estimate_error(frame) : frame.squared_error(),
      uint64_t{frame.width()} * frame.height());
  lock.lock();
  found = surfaces_.find(frame.surface());
  is_unsettled_ = is_unsettled_ || is_lossy;
  if (const double decoding = std::exchange(frame_decoding_, 0);
      is_lossy && receiver && found != surfaces_.end())
    found->second.unpacking_time = decoding + receiver->unpacking_time();
  if (!frame.swap() || found == surfaces_.end() || found->second.swaps.empty()) return;
  const double now = os::now();
  const double delay = found->second.swaps.take(now, waited, pacer_.round_trip());
  counters_.note_latency(delay);
  ++counters_.swaps.shown;
  lock.unlock();
  monitor_.notify();
  log_.add(now, frame.surface(), delay, waited, bytes, is_lossy);
}

}  // namespace glrelay::client
