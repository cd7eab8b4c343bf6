// A session with the server: sends messages from any thread, and hands what comes back to whoever waits for it.
#pragma once

#include <glrelay/glrelay.h>

#include <unordered_map>
#include <unordered_set>

#include "client_lib/session/counters.h"
#include "proto/debug_message.h"
#include "proto/frames/tile_codec.h"

namespace glrelay::client {

using proto::DebugMessage;

struct Reply {
  std::string data;
  bool no_error = false;
  std::vector<DebugMessage> debug;
};

struct Notice {
  uint64_t batches;
  uint32_t error;
  std::vector<uint64_t> signaled_fences;
  std::vector<std::pair<uint32_t, uint64_t>> query_results;
};

struct ContextInfo {
  uint32_t id = 0;
  Api api = Api::kCompatibility;
  std::string vendor;
  std::string renderer;
  std::string version;
  std::vector<std::string> extensions;
  std::unordered_set<uint32_t> known_state;
  uint32_t vertex_attribs = 0;
  uint32_t texture_coords = 0;
  std::unordered_map<uint32_t, int32_t> constants = {};
};

// Gets a surface's frames, on the link's own thread. It may throw to end the session.
class FrameReceiver {
 public:
  virtual ~FrameReceiver() = default;
  virtual void receive(Size size, const proto::Patch& patch, bool is_refinement) = 0;
};

struct LinkOptions {
  Options options;
  Credentials credentials;
  std::shared_ptr<Counters> counters;
  // Gives the path for a recording, and another each time. Null if none is to be made.
  std::function<std::string()> next_recording = nullptr;
};

// After a failure, sending does nothing and waiting throws SessionLost.
class Link {
 public:
  // Throws Error.
  static std::shared_ptr<Link> open(const LinkOptions& options);
  virtual ~Link() = default;

  virtual const ServerInfo& server() const = 0;
  virtual const Options& options() const = 0;
  virtual Counters& counters() const = 0;

  virtual ContextInfo create_context(const ContextOptions& options, uint32_t share) = 0;
  virtual void destroy_context(uint32_t context) = 0;
  virtual void bind(uint32_t context, uint32_t draw, uint32_t read) = 0;
  // `more`: another message follows at once.
  virtual void send_batch(uint32_t context, proto::Bytes commands, bool large, bool more) = 0;
  // `cause` is the opcode that the wait is charged to.
  virtual void wait_for_reply(uint32_t context, uint16_t cause, Reply& reply) = 0;
  virtual std::vector<Notice> take_notices(uint32_t context) = 0;

  virtual uint32_t create_surface(const SurfaceOptions& options, std::shared_ptr<FrameReceiver> receiver) = 0;
  virtual void resize_surface(uint32_t surface, Size size) = 0;
  virtual void destroy_surface(uint32_t surface) = 0;
  // Returns once few enough of the surface's frames are on their way.
  virtual void swap(uint32_t surface) = 0;
  // Returns once all have been shown.
  virtual void wait_for_frames(uint32_t surface) = 0;
  // Every frame is wanted, and exactly: they are being saved or recorded.
  virtual bool keeps_frames() const = 0;
  // As the process ends: waits for all frames, without throwing, and completes the recording.
  virtual void wind_up() = 0;

  virtual void fail(const std::string& reason) = 0;
  virtual bool has_failed() const = 0;
  virtual void throw_if_failed() const = 0;
  // In the child of a fork, where the link's threads do not exist: it must never be touched again.
  virtual void abandon() = 0;
};

}  // namespace glrelay::client
