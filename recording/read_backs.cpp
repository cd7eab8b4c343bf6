#include "recording/read_backs.h"

#include "proto/gl_types.h"
#include "proto/opcodes.h"
#include "proto/wire/packed_batch.h"
#include "proto/wire/parameters.h"

namespace glrelay::recording {
namespace {

// Integers are no colours.
constexpr int64_t kColorFormats[] = {GL_RED,  GL_GREEN, GL_BLUE, GL_ALPHA,    GL_RG,        GL_RGB,
                                     GL_RGBA, GL_BGR,   GL_BGRA, GL_ABGR_EXT, GL_LUMINANCE, GL_LUMINANCE_ALPHA};

}  // namespace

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
    if (std::ranges::count(kColorFormats, at["format"]) != 0 && std::min(at["width"], at["height"]) > 0 &&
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
