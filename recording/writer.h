// Writes a recording. Each frame reaches the file as it is swapped, so a program that is killed loses none.
#pragma once

#include <zstd.h>

#include <cstring>

#include "os/descriptor.h"
#include "os/guest/descriptors.h"
#include "proto/wire/writer.h"
#include "recording/files.h"
#include "recording/format.h"

namespace glrelay::recording {

// Everything here throws std::runtime_error.
class RecordingWriter {
 public:
  // One that is not `live` is smaller, but is not written frame by frame.
  explicit RecordingWriter(RecordingFile file, bool is_live = true);

  void add(const v1::ClientMessage& message);
  // Keeps only what a replay needs: no replies and no pixels.
  void add(const v1::ServerMessage& message);
  // Brings all that has been added into the file.
  void end_block();
  uint64_t bytes() const { return bytes_; }
  uint64_t unpacked_bytes() const { return unpacked_bytes_; }
  // Writes the index, and replaces the earlier recording. What is added later is ignored.
  void finish();

 private:
  void add_record(RecordKind kind, const proto::Message& message, bool ends_block);
  // The recorded program may close any descriptor, and open a file of its own under that number.
  void reopen_if_closed();

  // A replacement that cannot be finished is of no use, and takes room.
  [[noreturn]] void give_up(const char* reason = std::strerror(errno));

  std::string name_;
  std::string path_;
  os::Descriptor file_;
  os::FileIdentity identity_;
  std::unique_ptr<ZSTD_CCtx, decltype(&ZSTD_freeCCtx)> packer_{ZSTD_createCCtx(), ZSTD_freeCCtx};
  proto::Writer records_;
  std::string message_;
  std::string packed_;
  uint64_t checksum_ = 0;
  uint64_t bytes_ = sizeof(RecordingHeader);
  uint64_t unpacked_bytes_ = 0;
  FrameIndex index_;
  const bool is_live_;
  bool packs_slowly_ = !is_live_;
};

// Gives the recording of a process that has died its index. Leaves one that has it, or is being written, alone.
void complete_recording(const std::string& path);

}  // namespace glrelay::recording
