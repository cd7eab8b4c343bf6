#include "tests/fuzz/seeds.h"

#include <filesystem>
#include <fstream>

#include "fuzzing/inputs/seeds.h"
#include "fuzzing/mutation/dice.h"
#include "proto/wire/framing.h"
#include "recording/reader.h"
#include "tests/fuzz/targets/inputs.h"

namespace glrelay::fuzz {
namespace {

constexpr size_t kLongestSeed = 12000;
constexpr size_t kShortSeed = 1500;
constexpr int kSeedsPerContext = 12;

void save(const std::filesystem::path& folder, const std::string& seed) {
  std::filesystem::create_directories(folder);
  std::ofstream(folder / std::to_string(proto::content_hash(seed.data(), seed.size()).low), std::ios::binary)
      << seed;
}

// A context's first batches set the scene, so each seed is those and some of the later ones.
struct ContextSeeds {
  std::string start;
  std::string later = {};
  int count = 0;
};

void save_seeds(const std::filesystem::path& folder, const std::string& input) {
  save(folder / "batches", input);
  if (input.size() > kShortSeed) return;
  const Messages session = session_of_batch(input, 0);
  save(folder / "messages", join(session));
  save(folder / "recording", recording_seed(session));
}

void cut(const std::string& path, const std::filesystem::path& folder) {
  std::map<uint32_t, ContextSeeds> contexts;
  const auto add = [&](v1::ClientMessage& message) {
    if (message.has_create_context())
      contexts[message.create_context().context()] = {batch_header(message.create_context())};
    const v1::Batch& batch = message.batch();
    if (!message.has_batch() || batch.large() || batch.lz4_size() != 0 ||
        batch.commands().size() > kLongestSeed)
      return true;
    ContextSeeds& seeds = contexts[batch.context()];
    (seeds.start.size() < kShortSeed / 3 ? seeds.start : seeds.later) += batch.commands();
    if (seeds.later.size() < kShortSeed / 2) return true;
    if (++seeds.count <= kSeedsPerContext) save_seeds(folder, seeds.start + seeds.later);
    seeds.later.clear();
    return true;
  };
  recording::Recording(path).read(add, [](const v1::ServerMessage&) {});
  for (const auto& [id, seeds] : contexts) save_seeds(folder, seeds.start + seeds.later);
  if (std::filesystem::file_size(path) > kLongestSeed) return;
  std::ifstream file(path, std::ios::binary);
  save(folder / "recording", '\0' + std::string(std::istreambuf_iterator<char>(file), {}));
}

}  // namespace

void write_seeds(const std::vector<std::string>& recordings, const std::string& folder) {
  for (const std::string& path : recordings) cut(path, folder);
  for (const std::string& seed : client_seeds()) save(folder + "/client", seed);
  for (const Seed& seed : built_in_seeds()) {
    for (const Calls& piece : seed.pieces)
      save_seeds(folder, batch_header(seed.context) + join_calls(seed.setup) + join_calls(piece));
  }
  for (uint64_t number = 0; number < 24; ++number) {
    Dice dice(number);
    std::string choices(4000, '\0');
    for (char& choice : choices) choice = static_cast<char>(dice.below(256));
    save(folder + "/answers", choices);
    save(folder + "/cache", choices.substr(0, number));
  }
  for (const std::string& seed : frame_seeds()) save(folder + "/frames", seed);
  for (const std::string& seed : reply_seeds()) save(folder + "/replies", seed);
}

}  // namespace glrelay::fuzz
