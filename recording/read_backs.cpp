#include "recording/read_backs.h"

#include "proto/opcodes.h"
#include "proto/sizes/pixel_layout.h"
#include "proto/wire/packed_batch.h"
#include "proto/wire/parameters.h"

namespace glrelay::recording {

std::vector<ReadBack> read_backs_in(const v1::Batch& batch) {
  std::vector<ReadBack> found;
  if (batch.large() || batch.zstd_size() != 0) return found;
  std::string unpacked;
  uint32_t number = 0;
  const auto look_at = [&](const proto::Command& command) {
    const auto opcode = static_cast<proto::Opcode>(command.opcode);
    ++number;
    if (opcode != proto::Opcode::ReadPixels && opcode != proto::Opcode::ReadnPixels) return;
    const proto::Parameters at(command);
    if (proto::is_color_format(at["format"]) && std::min(at["width"], at["height"]) > 0 &&
        std::max(at["width"], at["height"]) <= proto::kMaxSurfaceSize)
      found.push_back({number - 1, static_cast<uint32_t>(at["width"]), static_cast<uint32_t>(at["height"])});
  };
  try {
    proto::for_each_command(proto::unpack_batch(proto::as_bytes(batch.commands()), batch.lz4_size(), unpacked),
                            look_at);
  } catch (const proto::ProtocolError&) {
    // A server says what is wrong with it, if it is ever replayed.
  }
  return found;
}

}  // namespace glrelay::recording
