#include <map>

#include "fuzzing/inputs/seeds.h"
#include "os/printable.h"
#include "proto/wire/packed_batch.h"
#include "recording/reader.h"

namespace glrelay::fuzz {
namespace {

// The setup runs again for each new context.
constexpr size_t kMostSetupBytes = size_t{1} << 20;
constexpr size_t kMostPieces = 64;
constexpr size_t kLongestPiece = 2000;

struct Cutting {
  Seed seed;
  size_t setup_bytes = 0;
  bool has_swapped = false;
  bool ends_piece = true;

  void add(Call call) {
    if (!has_swapped && (setup_bytes += call.parameters.size() + 4) <= kMostSetupBytes)
      return seed.setup.push_back(std::move(call));
    if (std::exchange(ends_piece, false) || seed.pieces.back().size() == kLongestPiece)
      seed.pieces.emplace_back();
    if (seed.pieces.size() > kMostPieces) return seed.pieces.pop_back(), void(ends_piece = true);
    seed.pieces.back().push_back(std::move(call));
  }
};

}  // namespace

std::vector<Seed> recorded_seeds(const std::string& path) {
  std::map<uint32_t, Cutting> contexts;
  std::string storage;
  const recording::Recording recording(path);
  const auto take = [&](const v1::ClientMessage& message) {
    if (message.has_create_context())
      contexts[message.create_context().context()].seed.context = message.create_context();
    for (auto& [id, cutting] : contexts) {
      if (message.has_swap_buffers() && !cutting.seed.setup.empty())
        cutting.has_swapped = cutting.ends_piece = true;
    }
    const v1::Batch& batch = message.batch();
    if (!message.has_batch() || batch.large()) return true;
    const proto::Bytes commands =
        proto::unpack_batch(proto::as_bytes(batch.commands()), batch.lz4_size(), storage);
    for (Call& call : parse_calls(proto::as_text(commands))) contexts[batch.context()].add(std::move(call));
    return true;
  };
  try {
    recording.read(take, [](const v1::ServerMessage& /*message*/) {});
  } catch (const proto::ProtocolError& error) {
    recording.damaged(error.what());
  }
  std::vector<Seed> seeds;
  for (auto& [id, cutting] : contexts) {
    Seed& seed = cutting.seed;
    if (seed.setup.empty() && seed.pieces.empty()) continue;
    if (seed.pieces.empty()) seed.pieces.push_back(std::exchange(seed.setup, {}));
    seeds.push_back(std::move(seed));
  }
  if (seeds.empty()) throw recording::RecordingError(os::printable(path) + " has no commands to start from");
  return seeds;
}

}  // namespace glrelay::fuzz
