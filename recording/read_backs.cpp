#include "recording/read_backs.h"

#include <array>

#include "proto/command_table.h"
#include "proto/opcodes.h"
#include "proto/sizes/pixel_layout.h"
#include "proto/wire/packed_batch.h"
#include "proto/wire/parameters.h"

namespace glrelay::recording {

namespace {

// What the command counts as, if anything.
uint64_t* count_in(Tally& tally, uint16_t opcode) {
  enum Deed : uint8_t { kOther, kUpload, kDraw, kClear, kBlit };
  static const std::vector<Deed>& deeds = *[] {
    auto* all = new std::vector<Deed>(UINT16_MAX + 1);
    for (const proto::CommandInfo& command : proto::all_commands()) {
      const std::string_view name = command.name;
      const auto has = [&](const char* part) { return name.find(part) != std::string_view::npos; };
      Deed& deed = (*all)[command.opcode];
      if ((has("Image") || has("Mipmap")) && !name.starts_with("Get")) deed = kUpload;
      if ((has("Draw") && !has("DrawBuffer")) || has("CallList") || has("Dispatch") || has("EvalMesh") ||
          name.starts_with("Rect") || name == "Begin" || name == "Bitmap" || name == "CopyPixels" ||
          name == "Accum")
        deed = kDraw;
      if (name == "Clear" || has("ClearBuffer") || has("ClearNamedFramebuffer")) deed = kClear;
      if (has("Blit")) deed = kBlit;
    }
    return all;
  }();
  return std::array<uint64_t*, 5>{nullptr, &tally.uploads, &tally.draws, &tally.clears, &tally.blits}.at(
      deeds[opcode]);
}

}  // namespace

std::vector<ReadBack> read_backs_in(const v1::Batch& batch, Tally* tally) {
  std::vector<ReadBack> found;
  if (tally != nullptr && batch.large()) ++tally->uploads;
  if (batch.large() || batch.zstd_size() != 0) return found;
  std::string unpacked;
  uint32_t number = 0;
  const auto look_at = [&](const proto::Command& command) {
    const auto opcode = static_cast<proto::Opcode>(command.opcode);
    ++number;
    if (uint64_t* count = tally != nullptr ? count_in(*tally, command.opcode) : nullptr) ++*count;
    if (opcode != proto::Opcode::ReadPixels && opcode != proto::Opcode::ReadnPixels) return;
    const proto::Parameters at(command);
    if (proto::is_color_format(at["format"]) && std::min(at["width"], at["height"]) > 0 &&
        std::max(at["width"], at["height"]) <= proto::kMaxSurfaceSize)
      found.push_back({number - 1, proto::Area::sized(at["x"], at["y"], at["width"], at["height"]),
                       tally != nullptr ? *tally : Tally()});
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
