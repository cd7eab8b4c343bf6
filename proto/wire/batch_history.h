// Compresses a session's batches as one zstd stream with a long memory, so that whatever repeats an earlier
// upload or an earlier frame's commands, wholly or mostly, costs about its difference.
#pragma once

#include <memory>
#include <string>

#include "proto/wire/reader.h"

namespace glrelay::proto {

class BatchPacker {
 public:
  BatchPacker();
  // Every result has to reach the BatchUnpacker, in order.
  void pack(Bytes commands, std::string& packed);

 private:
  std::shared_ptr<void> stream_;
};

class BatchUnpacker {
 public:
  // The result lasts until the next call. Throws ProtocolError.
  Bytes unpack(Bytes packed, uint32_t size);

 private:
  std::shared_ptr<void> stream_;
  std::string unpacked_;
};

}  // namespace glrelay::proto
