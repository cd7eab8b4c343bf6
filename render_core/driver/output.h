// Where render_core's results go. Frames come from one thread and the rest from another.
#pragma once

#include <functional>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "pixels/frames/array_codec.h"
#include "pixels/frames/frame_codec.h"
#include "pixels/frames/picture.h"
#include "proto/debug_message.h"

namespace glrelay::render {

using proto::DebugMessage;

enum class FrameKind { kSwap, kFlush, kRefinement };

struct FrameHeader {
  uint32_t surface;
  uint32_t width;
  uint32_t height;
  FrameKind kind;
  bool fresh = false;
  uint64_t squared_error = 0;
  uint64_t position = 0;
  bool is_first = false;
  // See Frame in relay.proto.
  double waited = 0;
  std::string samples = {};
  uint64_t shared_at = 0;
  uint64_t bytes_read = 0;
};

// What a client would otherwise have to ask for.
struct Notice {
  uint32_t context;
  uint64_t batches = 0;
  uint32_t error = 0;
  std::vector<uint64_t> signaled_fences = {};
  std::vector<std::pair<uint32_t, uint64_t>> query_results = {};
  std::string refusal = {};
};

// What the server has found at a client's checkpoints.
struct Verdicts {
  std::vector<uint32_t> outcomes;
  // The opcode near which each wrong claim was made.
  std::vector<uint32_t> wrong_claims;
  uint32_t out_of_memory = 0;

  bool empty() const { return outcomes.empty() && wrong_claims.empty() && out_of_memory == 0; }
};

struct ReplyHeader {
  uint32_t context;
  bool outside_begin_end;
  bool no_error;
  uint32_t stretch_error;
};

class Output {
 public:
  virtual ~Output() = default;
  virtual void reply(const ReplyHeader& header, proto::Bytes data, const std::vector<DebugMessage>& debug) = 0;
  // Shared memory for the bytes of the next reply's one output, or null if they have to travel. The driver is
  // sure to touch no more than `reach` bytes.
  virtual std::byte* lend_for_reply(uint64_t size, uint64_t reach) = 0;
  // The program has read colours. `picture` gives them, for as long as this call lasts.
  virtual void note_read_back(const std::function<pixels::SharedPicture()>& picture) = 0;
  virtual void notice(const Notice& notice) = 0;
  virtual void verdicts(uint32_t context, const Verdicts& verdicts) = 0;
  virtual void frame(const FrameHeader& header, const pixels::Patch& patch) = 0;

  // The reasons that the client has been told.
  std::set<std::string> refusals;
  // The commands may be replayed on another driver.
  bool is_recorded = false;
  // The running message has been answered before, so nobody needs what glrelay's own reads would give.
  bool is_replayed = false;
  // Of the running command, if replies are to say it.
  uint64_t position = 0;
  // Of the next reply's bytes.
  pixels::ArrayShape reply_shape;
};

}  // namespace glrelay::render
