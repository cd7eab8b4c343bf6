// Runs a session's batches by the plan that they bring, and reports their effects if the client has asked for
// that. In an ordinary session it only counts them.
#pragma once

#include <functional>
#include <memory>

#include "proto/object_kinds.h"
#include "proto/wire/framing.h"
#include "render_core/surfaces/surface.h"

namespace glrelay::v1 {

class Batch;
class Effects;
class ServerMessage;
class SwapBuffers;

}  // namespace glrelay::v1

namespace glrelay::render {

class Context;
class Tracker;

struct PlayerOptions {
  bool has_effects = false;
  bool reports_faults = false;
  bool is_undrawn = false;
  uint32_t largest_frame = 0;
  // See Hello in relay.proto.
  uint32_t drawn_swaps = 0;
};

class Player {
 public:
  using Send = std::function<void(const v1::ServerMessage&)>;

  Player(FrameSender& frames, Output& output, Send send);
  ~Player();

  void start(const PlayerOptions& options);
  // See ClientMessage in relay.proto. Throws proto::ProtocolError.
  void replay(uint64_t messages);
  // See Rejoin there.
  void rejoin(uint64_t messages);
  // The new context has to be current.
  void add_context(Context& context, const Context* share);
  void remove_context(uint32_t id);
  // See Tracker.
  void forget_surface(uint32_t id);
  void forget_bindings();
  void share_image(const Context& context, proto::ObjectKind kind, uint32_t name);

  // A Batch message is one of these two, and then end_batch(). The last piece of a large command brings it
  // whole.
  void run_batch(Context& context, const v1::Batch& batch, proto::Bytes commands);
  void run_piece(Context& context, const v1::Batch& batch, const std::optional<proto::Command>& command);
  void end_batch(const Context& context);
  void before_swap(Surface& surface, const v1::SwapBuffers& swap);

  // The client reads what has been drawn, or would have been. Says whether it has.
  bool note_read(uint32_t opcode);

 private:
  class BatchRun;
  struct ContextTools;

  void begin_message();
  bool is_replayed() const { return message_ <= replayed_messages_; }
  bool leaves_all_out() const { return options_.is_undrawn && swaps_to_draw_ == 0; }
  FrameCue::Showing showing(bool is_shown, bool has_nothing_new) const;

  FrameSender& frames_;
  Output& output_;
  Send send_;
  PlayerOptions options_;
  uint64_t message_ = 0;
  uint64_t replayed_messages_ = 0;
  uint32_t swaps_to_draw_ = 0;
  bool has_read_undrawn_ = false;
  // What goes into the running batch's last Effects, besides its steps.
  std::unique_ptr<v1::Effects> report_;
  std::unique_ptr<Tracker> tracker_;
  std::map<uint32_t, std::unique_ptr<ContextTools>> tools_;
};

}  // namespace glrelay::render
