// Encodes and sends frames on a thread of its own, while the next frame is being drawn. It also refines
// pictures that have come to rest, whether or not the program ever swaps again.
#pragma once

#include <condition_variable>
#include <map>
#include <mutex>
#include <thread>

#include "render_core/driver/output.h"

namespace glrelay::render {

struct FrameJob {
  FrameHeader header;
  proto::SharedPicture picture;  // Null for a frame that carries no pixels.
  proto::CodecPolicy policy;
  bool measure_error = false;
  // Fills the picture, if that is still to do.
  std::function<void()> read = nullptr;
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

  // Waits while another frame is waiting, so a slow client holds the drawing back. These two throw what the
  // thread has thrown.
  void submit(FrameJob job);
  void wait_until_sent();
  // Until every job's `read` has run, or never will.
  void wait_until_read();
  void forget(uint32_t surface);

  // For the thread that submits.
  FrameCue cue;

 private:
  // What is kept between the frames of one surface.
  struct Encoding {
    std::unique_ptr<proto::FrameEncoder> encoder = proto::make_frame_encoder();
    FrameHeader refinement{};
    bool has_sent = false;
    uint64_t budget = 0;
    std::chrono::steady_clock::time_point refine_at;
    // What the client sees, kept only to measure its error.
    std::unique_ptr<proto::FrameDecoder> decoder = proto::make_frame_decoder();
    std::vector<uint32_t> decoded;
  };

  void run();
  void send(const FrameJob& job, Encoding& encoding);
  void refine(Encoding& encoding);

  Output& output_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::optional<FrameJob> waiting_;
  std::map<uint32_t, std::shared_ptr<Encoding>> encodings_;
  size_t unread_ = 0;
  bool sending_ = false;
  bool stopping_ = false;
  std::exception_ptr failure_;
  std::thread thread_;
};

}  // namespace glrelay::render
