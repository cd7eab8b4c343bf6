// A session with the server: sends messages from any thread, and hands what comes back to whoever waits for it.
#pragma once

#include <glrelay/glrelay.h>

#include "client_lib/link/channel/answers.h"
#include "client_lib/link/frames/frame_receiver.h"
#include "client_lib/link/saving/outputs.h"
#include "client_lib/link/stats/counters.h"
#include "client_lib/link/transport/transport.h"
#include "proto/image_source.h"

namespace glrelay::client {

enum class Sync {
  kAuto,
  kExact,
  kFar,  // For tests: as kAuto across a far link, on any link.
};

// For `glrelay record`.
struct RecordingMode {
  bool is_undrawn = false;
  bool has_blank_reads = false;
  // Zero leaves swaps unpaced.
  double frames_per_second = 0;

  bool draws_reads() const { return is_undrawn && !has_blank_reads; }
};

struct LinkOptions {
  Options options;
  Credentials credentials;
  std::shared_ptr<Counters> counters;
  RecordingOutput recording = {};
  // Null unless frames are to be saved.
  FrameSaver save_frame = nullptr;
  Sync sync = Sync::kAuto;
  RecordingMode recording_mode = {};
  std::optional<FailoverOptions> failover = {};
  // Estimates the error of lossy frames from a few of their pixels.
  bool samples_error = false;
  // See Hello in relay.proto.
  uint32_t device = 0;
};

// After a failure, sending does nothing and waiting throws SessionLost. In the child of a fork, every link has
// failed.
class Link {
 public:
  // Throws Error.
  static std::shared_ptr<Link> open(const LinkOptions& options);
  virtual ~Link() = default;

  virtual const ServerInfo& server() const = 0;
  virtual const Options& options() const = 0;
  virtual Counters& counters() const = 0;
  virtual DeviceInfo device() const = 0;

  virtual ContextInfo create_context(const ContextOptions& options, uint32_t share) = 0;
  virtual void destroy_context(uint32_t context) = 0;
  virtual void bind(uint32_t context, uint32_t draw, uint32_t read) = 0;
  // Returns the image's id, or else zero and EGL's error.
  virtual std::pair<uint32_t, uint32_t> create_image(uint32_t context, const proto::ImageSource& source) = 0;
  virtual void destroy_image(uint32_t image) = 0;
  // `more`: another message follows at once.
  virtual void send_batch(uint32_t context, proto::Bytes commands, bool large, bool more) = 0;
  // Takes the context's next reply. With a cause, this is the wait for a question that has just been sent.
  virtual void wait_for_reply(uint32_t context, const Cause* cause, Reply& reply) = 0;
  // Before a command whose reply may be large is sent.
  virtual void expect_large_reply() = 0;
  // See Mailboxes.
  virtual void expect_reply(uint32_t context) = 0;
  virtual bool has_reply(uint32_t context) = 0;
  virtual std::vector<Notice> take_notices(uint32_t context) = 0;
  virtual Verdicts take_verdicts(uint32_t context) = 0;
  virtual uint64_t verdicts_received() const = 0;
  // Counts a wait for a reply that was asked for earlier.
  virtual void count_wait(Cause cause, double seconds) = 0;
  // The same for one that the server has sent ahead, which takes no round trip.
  virtual void count_wait_for_pushed(double seconds) = 0;
  // What the program may have done to a context's objects and surfaces, besides sending the context's own
  // batches.
  struct Activity {
    uint64_t surface_messages;
    uint64_t batches;
    // Some contexts share objects, a surface or an image.
    bool contexts_meet;
  };
  virtual Activity activity() const = 0;
  virtual bool syncs_exactly() const = 0;
  virtual bool is_far() const = 0;
  // The link is far, and the user has not asked for exact waits.
  virtual bool skips_waits() const = 0;
  // The shortest so far, in seconds.
  virtual double round_trip() const = 0;

  // For `color`, see CreateSurface in relay.proto.
  virtual uint32_t create_surface(const SurfaceOptions& options, uint32_t color,
                                  std::shared_ptr<FrameReceiver> receiver) = 0;
  virtual void resize_surface(uint32_t surface, Size size) = 0;
  // Waits until the server has said whether it can make a surface that has just been created or resized.
  virtual void wait_for_refusals() = 0;
  // Why the server has refused the surface at this size, or nothing.
  virtual std::string refusal(uint32_t surface, Size size) const = 0;
  virtual void destroy_surface(uint32_t surface) = 0;
  // Returns once few enough of the surface's frames are on their way. Only a frame that is presented may be
  // lossy.
  virtual void swap(uint32_t surface, const SurfaceOptions& options) = 0;
  // Returns once all have been shown.
  virtual void wait_for_frames(uint32_t surface) = 0;
  // Returns once every frame so far has been shown, and exactly. Any thread may call it, and it does not throw.
  virtual void settle_frames(bool will_be_read) = 0;
  // After a flush that may have made a frame. A program may end at once, so if frames are kept, this waits
  // until that one is.
  virtual void note_flush() = 0;
  virtual const FrameSaver& frame_saver() const = 0;
  // The program has read colours. See ReadBackFrames.
  virtual void note_read_back(Size size, const std::function<std::string()>& png) = 0;

  // It is recorded, or can fail over, so its commands may one day meet another driver.
  virtual bool may_be_replayed() const = 0;
  virtual bool is_recorded() const = 0;
  virtual const RecordingMode& recording_mode() const = 0;
  // Every frame is wanted, and exactly: they are being saved or recorded.
  virtual bool keeps_frames() const = 0;
  // As the process ends: waits for all frames, without throwing, and completes the recording.
  virtual void wind_up() = 0;

  virtual void fail(const std::string& reason) = 0;
  virtual bool has_failed() const = 0;
  virtual void throw_if_failed() const = 0;
};

}  // namespace glrelay::client
