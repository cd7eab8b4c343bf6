// The layout of a recording, which docs/internals/recordings.md describes, and its frame index.
#pragma once

#include <array>
#include <deque>
#include <memory>
#include <vector>

#include "proto/content_hash.h"
#include "proto/relay.pb.h"
#include "proto/wire/reader.h"

namespace glrelay::recording {

// what() names the file, and says what is wrong with it.
class RecordingError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct RecordingHeader {
  std::array<char, 8> magic = {'\x89', 'G', 'L', 'R', '\r', '\n', '\x1A', '\n'};
  // All have the same layout. Version 2 may hold the commands of the feature "predict", 3 also Effects, and 4
  // also their faults.
  uint32_t version = 4;
};

enum class BlockKind : uint32_t { kRecords = 1, kIndex = 2 };
enum class RecordKind : uint32_t { kClient = 1, kServer = 2 };

// What a block of records may hold, packed or unpacked.
inline constexpr size_t kMaxBlockBytes = size_t{8} << 20;
inline constexpr int kWindowLog = 22;

struct BlockHeader {
  BlockKind kind;
  uint32_t size;
  // Of the block's bytes, chained to that of the block before.
  uint64_t checksum;
  // Of the fields above. It tells a damaged size from a file that was cut short.
  uint64_t check;

  static BlockHeader of(BlockKind kind, proto::Bytes bytes, uint64_t before) {
    BlockHeader header{kind, static_cast<uint32_t>(bytes.size()),
                       proto::content_hash(bytes.data(), bytes.size(), {before}).low, 0};
    header.check = header.expected_check();
    return header;
  }
  uint64_t expected_check() const { return proto::content_hash(this, offsetof(BlockHeader, check)).low; }
};

struct FrameEntry {
  uint32_t surface;
  // 1 for a swap, and 0 for a frame that the program flushed to the front buffer. Other bits mean nothing.
  uint32_t flags;
};
static_assert(sizeof(RecordingHeader) == 12 && sizeof(BlockHeader) == 24 && sizeof(FrameEntry) == 8);

// Builds the index from a session's messages.
class FrameIndex {
 public:
  void add(const v1::ClientMessage& message) {
    if (message.has_swap_buffers()) unanswered_.push_back(message.swap_buffers().surface());
  }

  void add(const v1::ServerMessage& message) {
    if (!message.has_frame()) return;
    const v1::Frame& frame = message.frame();
    if (frame.swap() && !unanswered_.empty()) unanswered_.pop_front();
    frames_.push_back({frame.surface(), frame.swap()});
  }

  // A swap that was never answered is a whole frame too, though nothing is known of it.
  std::vector<FrameEntry> take() {
    for (const uint32_t surface : std::exchange(unanswered_, {})) frames_.push_back({surface, 1});
    return std::move(frames_);
  }

 private:
  std::vector<FrameEntry> frames_;
  std::deque<uint32_t> unanswered_;
};

}  // namespace glrelay::recording
