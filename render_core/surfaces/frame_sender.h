// Encodes and sends frames on a thread of its own, while the next frame is being drawn. It also refines
// pictures that have come to rest, whether or not the program ever swaps again.
#pragma once

#include <condition_variable>
#include <functional>
#include <map>
#include <mutex>
#include <thread>

#include "pixels/encoding/link_share.h"
#include "render_core/driver/output.h"
#include "render_core/surfaces/work_clock.h"

namespace glrelay::render {

// What the client wants to know of a frame's error.
struct ErrorQuestions {
  bool whole = false;
  bool samples = false;
};

struct FrameJob {
  FrameHeader header;
  pixels::SharedPicture picture;  // Null for a frame that carries no pixels.
  pixels::CodecPolicy policy;
  ErrorQuestions error = {};
  // Fills the picture, if that is still to do. See Backend::LaterRead.
  std::function<void(const std::function<void()>& begun)> read = nullptr;
  bool is_sent_unchanged = false;
};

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
  explicit FrameSender(Output& output) : output_(output), thread_([this] { run(); }) {}
  FrameSender(const FrameSender&) = delete;
  FrameSender& operator=(const FrameSender&) = delete;
  ~FrameSender();

  // Waits while another frame is waiting, so a slow client holds the drawing back. These three throw what the
  // thread has thrown.
  void submit(FrameJob job);
  void wait_until_sent();
  // Also refines every picture, at once.
  void wait_until_exact();
  // Until every job's `read` has begun, or has run; or never will.
  void wait_until_reading();
  void wait_until_read();
  void forget(uint32_t surface);

  // For the thread that submits.
  FrameCue cue;
  WorkClock clock;

 private:
  // What is kept between the frames of one surface.
  struct Encoding;

  // For the thread that submits, with the lock held.
  void wait_for_earlier(std::unique_lock<std::mutex>& lock, const std::function<bool()>& is_done);
  void run();
  void send(const FrameJob& job, Encoding& encoding);
  void refine(Encoding& encoding, bool is_urgent);
  void emit(const FrameHeader& header, const pixels::Patch& patch);

  Output& output_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::optional<FrameJob> waiting_;
  std::map<uint32_t, std::shared_ptr<Encoding>> encodings_;
  size_t unread_ = 0;
  // Of the one that is running, once it has begun.
  std::optional<std::chrono::steady_clock::time_point> reading_since_;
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
