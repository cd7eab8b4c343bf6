// Encodes and sends frames on a thread of its own, while the next frame is being drawn. It also refines
// pictures that have come to rest, whether or not the program ever swaps again.
#pragma once

#include <condition_variable>
#include <functional>
#include <map>
#include <mutex>
#include <thread>

#include "render_core/surfaces/frame_reader.h"
#include "render_core/surfaces/surface_encoding.h"

namespace glrelay::render {

// What becomes of a frame that the running command makes.
struct FrameCue {
  enum Showing {
    kAsUsual,
    kNever,
    kAlways,  // Also if a flush has changed nothing.
    kWithoutPixels,
  };

  uint64_t position = 0;
  Showing showing = kAsUsual;

  bool wants_pixels() const { return showing == kAsUsual || showing == kAlways; }
};

class FrameSender {
 public:
  FrameSender(Output& output, std::span<std::byte> shared_memory)
      : places(shared_memory), output_(output), thread_([this] { run(); }) {}
  FrameSender(const FrameSender&) = delete;
  FrameSender& operator=(const FrameSender&) = delete;
  ~FrameSender();

  // Waits while another frame is waiting, so a slow client holds the drawing back. These three throw what the
  // thread has thrown.
  void submit(FrameJob job);
  void wait_until_sent();
  // Also refines every picture, at once.
  void wait_until_exact();
  void forget(uint32_t surface);

  // For the thread that submits.
  FrameCue cue;
  WorkClock clock;
  FrameReader reader{clock};
  // For both threads.
  SharedPlaces places;

 private:
  // For the thread that submits, with the lock held.
  void wait_for_earlier(std::unique_lock<std::mutex>& lock, const std::function<bool()>& is_done);
  void run();

  Output& output_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::optional<FrameJob> waiting_;
  std::map<uint32_t, std::shared_ptr<SurfaceEncoding>> encodings_;
  bool sending_ = false;
  // Until all pictures are exact.
  bool is_urgent_ = false;
  bool stopping_ = false;
  std::exception_ptr failure_;
  // Only the sending thread uses it.
  pixels::LinkShare link_;
  std::thread thread_;
};

}  // namespace glrelay::render
