#include "tests/fuzz/client/hostile.h"

#include <algorithm>
#include <mutex>

#include "proto/wire/byte_runs.h"
#include "proto/wire/own_commands.h"
#include "proto/wire/state_snapshot.h"
#include "tests/fuzz/client/lying_server.h"
#include "tests/fuzz/targets/inputs.h"

namespace glrelay::fuzz {
namespace {

using Message = v1::ServerMessage;

template <class T>
std::string bytes_of(const T& value) {
  return std::string(proto::as_text(std::as_bytes(std::span(&value, 1))));
}

std::string with(std::string data, size_t at, const std::string& part) {
  return data.replace(at, part.size(), part);
}

std::vector<std::string> lies_about_state(const std::string& truth) {
  const auto state = proto::Reader(proto::as_bytes(truth)).get<proto::StateSnapshot>();
  std::vector<std::string> lies = {bytes_of(proto::StateSnapshot())};
  for (size_t slot = 0; slot < state.arrays.size(); ++slot) {
    for (const uint64_t address :
         {state.arrays[slot].address, state.arrays[0].address, MarkedMemory::secret_address()}) {
      proto::StateSnapshot lie = state;
      lie.arrays[slot].address = address;
      lie.arrays[slot].enabled = 1;
      if (address != 0) lies.push_back(bytes_of(lie));
    }
  }
  return lies;
}

// The words of a reply that are worth changing one by one. Of the arrays' state, those of the arrays in use.
std::vector<size_t> telling_words(const std::string& data) {
  const bool is_state = data.size() == sizeof(proto::StateSnapshot);
  std::vector<size_t> words;
  for (size_t at = 0; at + 4 <= data.size() && (is_state || at < 96); at += 4) {
    const bool is_array = is_state && at < sizeof(proto::VertexArrays);
    if (!is_array || !data.substr(at - at % sizeof(proto::VertexArray)).starts_with(bytes_of(uint64_t{0})))
      words.push_back(at);
  }
  return words;
}

std::vector<std::string> lies_in_place_of(const std::string& truth) {
  std::vector<std::string> lies =
      truth.size() == sizeof(proto::StateSnapshot) ? lies_about_state(truth) : std::vector<std::string>();
  lies.insert(lies.end(), {"", truth + truth, truth.substr(0, truth.size() / 8 * 4)});
  for (const size_t at : telling_words(truth)) {
    const auto word = proto::Reader(proto::as_bytes(std::string_view(truth).substr(at))).get<uint32_t>();
    for (const uint32_t value : {0U, word + 1, word + 30, 2 * word + 8, uint32_t{GL_DOUBLE}, UINT32_MAX})
      lies.push_back(with(truth, at, bytes_of(value)));
    if (at + 8 <= truth.size()) lies.push_back(with(truth, at, bytes_of(MarkedMemory::secret_address())));
  }
  // One byte more than any array of the steps holds, from its start or by itself.
  for (const uint64_t end : {1, 5, 7, 9, 15, 17, 33, 49, 55, 65, 257, 4097}) {
    for (const uint64_t start : {uint64_t{0}, end - 1}) {
      proto::Writer out;
      proto::RunWriter(out).add(start, proto::as_bytes(std::string(end - start, '\1')));
      out.pad();
      lies.emplace_back(proto::as_text(out.view()));
    }
  }
  lies.push_back(
      bytes_of(proto::own::MapBufferRange::Reply{0, 4, 1, GL_MAP_WRITE_BIT, proto::MapContent::kFollows}) +
      "tiny");
  std::ranges::sort(lies);
  lies.erase(std::unique(lies.begin(), lies.end()), lies.end());
  return lies;
}

std::vector<Message> lies_about_context(const Message& truth) {
  std::vector<Message> lies;
  const auto lie = [&]() -> v1::ContextInfo& { return *lies.emplace_back(truth).mutable_context_info(); };
  for (const v1::Api api : {v1::API_CORE, v1::API_GLES}) lie().set_api(api);
  for (const uint32_t count : {0, 1, 1000}) lie().set_vertex_attribs(count), lie().set_texture_coords(count);
  // As from an older server, for which the client predicts nothing.
  lie().set_driver_id("");
  lie().set_initial_state("");
  lie().mutable_known_state()->clear();
  for (const uint32_t name : truth.context_info().known_state()) std::erase(*lie().mutable_known_state(), name);
  return lies;
}

std::vector<Message> lies_in_place_of(const Message& truth, std::span<const Message> earlier) {
  if (truth.has_context_info()) return lies_about_context(truth);
  std::vector<Message> lies;
  if (truth.has_notice()) {
    lies.emplace_back(truth).mutable_notice()->set_wrong_claims(1);
    std::ranges::fill(*lies.emplace_back(truth).mutable_notice()->mutable_outcomes(), GL_INVALID_VALUE);
  }
  if (!truth.has_reply()) return lies;
  std::vector<std::string> data = lies_in_place_of(std::string(truth.reply().data()));
  for (const Message& message : earlier) {
    if (message.has_reply()) data.emplace_back(message.reply().data());
  }
  for (const std::string& each : data) lies.emplace_back(truth).mutable_reply()->set_data(each);
  lies.emplace_back(truth).mutable_reply()->set_stretch_error(GL_OUT_OF_MEMORY);
  lies.emplace_back(truth).mutable_reply()->set_outside_begin_end(false);
  return lies;
}

// `change` gets each message, after those before it.
void run(const Step& step, const std::function<void(Message&, std::span<const Message> earlier)>& change) {
  std::vector<Message> seen;
  std::mutex mutex;
  const auto change_bytes = [&](std::string& bytes) {
    const std::lock_guard lock(mutex);
    Message message;
    message.ParseFromString(bytes);
    const Message truth = message;
    change(message, seen);
    // These come from another thread, and so at no fixed place.
    if (!truth.has_frame() && !truth.has_pong()) seen.push_back(truth);
    bytes = message.SerializeAsString();
    return true;
  };
  liar = {&checking_backend(), change_bytes, abort_if_marked};
  with_program(Codec::kLossless, [&](Program& program) { program.take(step, GL_MAP_READ_BIT); });
}

}  // namespace

uint64_t tell_every_lie(const Step& step) {
  uint64_t told = 0;
  for (size_t place = 0, messages = 1; place < messages; ++place) {
    // Addresses differ from run to run, so the lies are made anew each time.
    for (size_t number = 0, count = 1; number < count; ++number) {
      run(step, [&](Message& message, std::span<const Message> earlier) {
        if (message.has_frame() || message.has_pong()) return;
        if (number == 0) messages = std::max(messages, earlier.size() + 1);
        if (earlier.size() != place) return;
        std::vector<Message> lies = lies_in_place_of(message, earlier);
        // The first run is honest, and shows how many messages there are.
        count = lies.size() + 1;
        if (number != 0 && number < count) message = std::move(lies[number - 1]), ++told;
      });
    }
  }
  return told;
}

}  // namespace glrelay::fuzz
