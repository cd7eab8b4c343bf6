// The flow of a session's frames, live or replayed: hands each to its surface's receiver, measures the link by
// them, and holds swaps back while too many are on their way.
#pragma once

#include <map>

#include "client_lib/link/channel/monitor.h"
#include "client_lib/link/frames/frame_log.h"
#include "client_lib/link/frames/frame_receiver.h"
#include "client_lib/link/frames/swap_queue.h"
#include "client_lib/link/stats/counters.h"
#include "client_lib/link/transport/transport.h"
#include "os/clock.h"
#include "proto/relay.pb.h"

namespace glrelay::client {

// Whatever waits here throws SessionLost, unless it says otherwise.
class FrameFlow {
 public:
  FrameFlow(Monitor& monitor, Counters& counters) : monitor_(monitor), counters_(counters) {}

  // The receiver is null for a surface whose frames carry no pixels.
  void add_surface(uint32_t surface, std::shared_ptr<FrameReceiver> receiver);
  // Waits for the surface's swaps first, without throwing.
  void remove_surface(uint32_t surface);
  size_t surface_count() const;
  // Why the server has refused the surface at this size, or nothing.
  std::string refusal(uint32_t surface, Size size) const;
  void forget_refusal(uint32_t surface);

  // Frames may be lent in this memory from now on.
  void share(std::shared_ptr<const SharedFrames> memory);

  // Before a swap is sent. Returns what the link can carry.
  pixels::CodecPolicy begin_swap(uint32_t surface);
  // After it: returns once few enough of the surface's frames are on their way.
  void wait_for_room(uint32_t surface);
  // Then: returns when the next frame should begin, so that it does not queue behind a slow renderer or link.
  void wait_for_turn(uint32_t surface);
  // On a limited link: sleeps until a screen could show the next frame.
  void pace(uint32_t surface);
  bool has_swaps(uint32_t surface);
  void wait_for_swaps(uint32_t surface);
  // A picture may differ from the server's, though no swap is on its way.
  void note_unsettled();
  // Whether that is so, or a swap is. The caller sees to it.
  bool take_unsettled();

  // The answer comes after every earlier frame. The token is the time, so the answer also says how long it
  // took.
  static v1::ClientMessage make_ping();
  // Does not throw, and says whether the answer came.
  bool wait_for_pong(const v1::ClientMessage& ping);

  // On the receiving thread. Throws proto::ProtocolError, and what a receiver throws.
  void receive(const v1::Frame& frame, const Arrival& arrival);
  void receive(const v1::Pong& pong, const Arrival& arrival);
  void receive(const v1::SurfaceRefusal& refusal);
  // Measures the link by a piece of a large reply. Returns the loan, if its bytes lie in shared memory.
  Loan receive(const v1::Reply& reply, const Arrival& arrival);
  void note_new_server();
  // The swaps so far, and the frames that flushes have made.
  uint64_t frames_made() const { return frames_made_; }

  void note_round_trip(double seconds);
  // The shortest so far.
  double round_trip() const;
  bool is_far() const { return is_far_; }
  // The link is slow, or has not yet shown that it is not.
  bool is_narrow() const { return is_narrow_; }

 private:
  struct SurfaceFrames {
    std::shared_ptr<FrameReceiver> receiver;
    SwapQueue swaps = {};
    v1::SurfaceRefusal refusal = {};
    // See SwapBuffers in relay.proto.
    double unpacking_time = 0;
  };

  double note_arrival(uint64_t server_time, const Arrival& arrival, bool more);

  Monitor& monitor_;
  Counters& counters_;
  std::map<uint32_t, SurfaceFrames> surfaces_;
  std::shared_ptr<const SharedFrames> shared_;
  Pacer pacer_;
  uint64_t last_pong_ = 0;
  bool is_unsettled_ = false;
  std::atomic<uint64_t> frames_made_ = 0;
  std::atomic<bool> is_far_ = false;
  std::atomic<bool> is_narrow_ = false;
  // Only the receiving thread uses these.
  FrameLog log_;
  uint64_t frame_bytes_ = 0;
  bool frame_is_lossy_ = false;
  double frame_decoding_ = 0;
};

}  // namespace glrelay::client
