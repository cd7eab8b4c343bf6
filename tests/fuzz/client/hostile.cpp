#include "tests/fuzz/client/hostile.h"

#include <malloc.h>
#include <algorithm>
#include <mutex>

#include "proto/wire/byte_runs.h"
#include "proto/wire/own_commands.h"
#include "proto/wire/state_snapshot.h"
#include "tests/fuzz/checking/backend.h"
#include "tests/fuzz/client/lying_server.h"

namespace glrelay::fuzz {
namespace {

using Message = v1::ServerMessage;
using Tell = std::function<void(const std::string& data)>;

template <class T>
std::string bytes_of(const T& value) {
  return std::string(proto::as_text(std::as_bytes(std::span(&value, 1))));
}

std::string with(std::string data, size_t at, const std::string& part) {
  return data.replace(at, part.size(), part);
}

void lie_about_state(const std::string& truth, const Tell& tell) {
  const auto state = proto::Reader(proto::as_bytes(truth)).get<proto::StateSnapshot>();
  tell(bytes_of(proto::StateSnapshot()));
  for (size_t slot = 0; slot < state.arrays.size(); ++slot) {
    for (const uint64_t address : {state.arrays[slot].address, MarkedMemory::secret_address()}) {
      proto::StateSnapshot lie = state;
      lie.arrays[slot].address = address;
      lie.arrays[slot].enabled = 1;
      if (address != 0) tell(bytes_of(lie));
    }
  }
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

void lie_in_place_of(const std::string& truth, const Tell& tell) {
  for (const std::string& other : {std::string(), truth + truth, truth.substr(0, truth.size() / 8 * 4)})
    tell(other);
  for (const size_t at : telling_words(truth)) {
    const auto word = proto::Reader(proto::as_bytes(std::string_view(truth).substr(at))).get<uint32_t>();
    for (const uint32_t value : {word != 0 ? 0 : UINT32_MAX, word + 1, 2 * word + 8})
      tell(with(truth, at, bytes_of(value)));
    if (word >= GL_BYTE && word <= GL_FLOAT) tell(with(truth, at, bytes_of(GLenum{GL_DOUBLE})));
    if (at % 8 == truth.size() % 8) tell(with(truth, at, bytes_of(MarkedMemory::secret_address())));
  }
  // One byte more than any array of the steps holds, from its start or by itself.
  for (const uint64_t end : {1, 5, 7, 9, 15, 17, 33, 49, 55, 65, 257, 4097}) {
    for (const uint64_t start : {uint64_t{0}, end - 1}) {
      if (truth.size() == sizeof(proto::StateSnapshot)) continue;
      proto::Writer out;
      proto::RunWriter(out).add(start, proto::as_bytes(std::string(end - start, '\1')));
      out.pad();
      tell(std::string(proto::as_text(out.view())));
    }
  }
  tell(bytes_of(proto::own::MapBufferRange::Reply{0, 4, 1, GL_MAP_WRITE_BIT, proto::MapContent::kFollows}) +
       "tiny");
}

// Of all the lies that are made, one is told and the others go nowhere.
struct Choice {
  Message& message;
  size_t wanted;
  size_t count = 0;
  Message nowhere = {};

  Message& next() { return ++count == wanted ? message : nowhere; }
};

void lie_about_context(const Message& truth, Choice& choice) {
  const auto lie = [&]() -> v1::ContextInfo& { return *choice.next().mutable_context_info(); };
  for (const v1::Api api : {v1::API_CORE, v1::API_GLES}) lie().set_api(api);
  for (const uint32_t count : {0, 1, 1000}) lie().set_vertex_attribs(count), lie().set_texture_coords(count);
  lie().set_driver_id("");
  lie().set_initial_state("");
  lie().mutable_known_state()->clear();
  for (const uint32_t name : truth.context_info().known_state()) std::erase(*lie().mutable_known_state(), name);
}

void lie(const Message& truth, std::span<const Message> earlier, Choice& choice) {
  if (truth.has_context_info()) return lie_about_context(truth, choice);
  if (truth.has_notice()) {
    choice.next().mutable_notice()->set_wrong_claims(1);
    std::ranges::fill(*choice.next().mutable_notice()->mutable_outcomes(), GL_INVALID_VALUE);
  }
  if (!truth.has_reply()) return;
  const std::string data(truth.reply().data());
  const auto tell = [&](const std::string& other) { choice.next().mutable_reply()->set_data(other); };
  if (data.size() == sizeof(proto::StateSnapshot)) lie_about_state(data, tell);
  lie_in_place_of(data, tell);
  for (const Message& message : earlier) {
    if (message.has_reply()) tell(std::string(message.reply().data()));
  }
  choice.next().mutable_reply()->set_stretch_error(GL_OUT_OF_MEMORY);
  choice.next().mutable_reply()->set_outside_begin_end(false);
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
  // Each run is a whole session, whose memory would otherwise be faulted in again.
  mallopt(M_MMAP_THRESHOLD, 16 << 20);
  mallopt(M_TRIM_THRESHOLD, 64 << 20);
  uint64_t told = 0;
  for (size_t place = 0, messages = 1; place < messages; ++place) {
    // Addresses differ from run to run, so the lies are made anew each time.
    for (size_t number = 0, count = 1; number < count; ++number) {
      run(step, [&](Message& message, std::span<const Message> earlier) {
        if (message.has_frame() || message.has_pong()) return;
        if (number == 0) messages = std::max(messages, earlier.size() + 1);
        if (earlier.size() != place) return;
        // The first run is honest, and shows how many messages there are.
        Choice choice{message, number};
        lie(Message(message), earlier, choice);
        count = choice.count + 1;
        told += number != 0 ? 1 : 0;
      });
    }
  }
  return told;
}

}  // namespace glrelay::fuzz
