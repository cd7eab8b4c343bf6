#include "client_lib/link/frame_flow.h"

#include <thread>

#include "client_lib/link/messages.h"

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

proto::CodecPolicy FrameFlow::begin_swap(uint32_t surface) {
  const auto lock = monitor_.lock();
  surfaces_[surface].swaps.add(os::now());
  return pacer_.policy();
}

void FrameFlow::wait_for_room(uint32_t surface) {
  auto lock = monitor_.lock();
  const SwapQueue& swaps = surfaces_[surface].swaps;
  monitor_.wait(lock, [&] { return swaps.has_room(pacer_); });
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
  ++counters_.failovers;
  pacer_.forget_clock();
  frame_is_lossy_ = false;
}

double FrameFlow::round_trip() const {
  const auto lock = monitor_.lock();
  return pacer_.round_trip();
}

void FrameFlow::note_arrival(uint64_t server_time, uint64_t bytes) {
  pacer_.note_arrival(1e-6 * static_cast<double>(server_time), os::now(), ready_since_, bytes);
  is_far_ = pacer_.is_far();
  is_narrow_ = pacer_.policy().budget != 0;
}

void FrameFlow::receive(const v1::Pong& pong) {
  const auto lock = monitor_.lock();
  last_pong_ = std::max(last_pong_, pong.token());
  pacer_.note_round_trip(std::max(1e-6, os::now() - 1e-6 * static_cast<double>(pong.token())));
  note_arrival(pong.time(), 0);
  monitor_.notify();
}

void FrameFlow::receive(const v1::Frame& frame) {
  auto lock = monitor_.lock();
  note_arrival(frame.time(), frame.pixels().size());
  auto found = surfaces_.find(frame.surface());
  // The front buffer of a surface can be flushed just before the surface is destroyed.
  if (found == surfaces_.end()) return;
  const std::shared_ptr<FrameReceiver> receiver = found->second.receiver;
  lock.unlock();
  const proto::Patch patch = read_patch(frame, rectangles_);
  using enum FrameReceiver::Cause;
  if (receiver) {
    if (frame.is_first()) receiver->clear();
    receiver->receive(frame.refinement() ? kRefinement
                      : frame.swap()     ? kSwap
                                         : kFlush,
                      {static_cast<int>(frame.width()), static_cast<int>(frame.height())}, patch);
  }
  ready_since_ = os::now();
  frame_is_lossy_ = frame_is_lossy_ || patch.is_lossy();
  if (frame.more() || frame.refinement()) return;
  counters_.note_frame();
  counters_.lossy_frames += std::exchange(frame_is_lossy_, false) ? 1 : 0;
  counters_.note_error(frame.squared_error(), uint64_t{frame.width()} * frame.height());
  lock.lock();
  found = surfaces_.find(frame.surface());
  if (!frame.swap() || found == surfaces_.end() || found->second.swaps.empty()) return;
  counters_.note_latency(found->second.swaps.take(ready_since_));
  lock.unlock();
  monitor_.notify();
}

}  // namespace glrelay::client
