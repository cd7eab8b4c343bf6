// The commands of a Batch message, which may be an LZ4 block.
#pragma once

#include <lz4.h>

#include <string>

#include "proto/protocol.h"
#include "proto/wire/reader.h"

namespace glrelay::proto {

// The result may point into `storage`.
inline Bytes unpack_batch(Bytes commands, uint32_t lz4_size, std::string& storage) {
  if (lz4_size == 0) return commands;
  if (lz4_size > kMaxMessageBytes)
    throw ProtocolError("malformed batch: it unpacks to more than a message holds");
  storage.resize(lz4_size);
  const auto size = static_cast<int>(lz4_size);
  if (LZ4_decompress_safe(as_text(commands).data(), storage.data(), static_cast<int>(commands.size()), size) !=
      size)
    throw ProtocolError("malformed batch: its LZ4 block is damaged");
  return as_bytes(storage);
}

}  // namespace glrelay::proto
