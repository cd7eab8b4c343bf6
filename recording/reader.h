// Reads a recording, which may have come from anywhere. It holds one block in memory at a time, and the index.
#pragma once

#include <functional>
#include <optional>

#include "os/descriptor.h"
#include "recording/format.h"

namespace glrelay::recording {

// Everything here throws RecordingError.
class Recording {
 public:
  // Checks every block against its checksum.
  explicit Recording(const std::string& path);
  // With `only_start`, it is taken to end after its first block.
  Recording(const std::string& name, os::Descriptor file, bool only_start = false);
  // Whether the file ends with its index. It reads only the blocks' headers, and throws nothing.
  static bool has_index(const std::string& path);

  // Empty unless the file starts as a recording does. It reads only the first block, and throws nothing.
  static v1::Hello hello_in(const std::string& path);

  // The swaps and flushes. A file that was cut short is read through for them.
  std::span<const FrameEntry> frames() const;
  uint32_t version() const { return version_; }
  // The file ends without its index. What it has up to its last whole block is good.
  bool is_cut_short() const { return cut_short_; }
  // Of all but the index.
  uint64_t whole_bytes() const { return whole_bytes_; }
  uint64_t last_checksum() const { return checksum_; }

  // Gives the messages in order, until `client` returns false. It may change them.
  void read(const std::function<bool(v1::ClientMessage&)>& client,
            const std::function<void(const v1::ServerMessage&)>& server) const;
  [[noreturn]] void damaged(const std::string& how) const;

 private:
  // False if the file ends first.
  bool read_at(uint64_t offset, void* into, size_t size) const;
  void check_header();
  std::optional<BlockHeader> read_block(uint64_t offset, uint64_t checksum_before, std::string& bytes) const;

  std::string name_;
  os::Descriptor file_;
  uint64_t size_ = 0;
  uint64_t whole_bytes_ = sizeof(RecordingHeader);
  uint64_t checksum_ = 0;
  bool cut_short_ = true;
  uint32_t version_ = 0;
  mutable std::optional<std::vector<FrameEntry>> frames_;
};

}  // namespace glrelay::recording
