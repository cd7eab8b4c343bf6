// The whole client library against a server that lies. The input says how each message is changed on its way.
#include <deque>
#include <mutex>

#include "tests/fuzz/client/lying_server.h"
#include "tests/fuzz/client/steps.h"
#include "tests/fuzz/targets/inputs.h"

namespace glrelay::fuzz {
namespace {

// An even `what` is a step of the program, and an odd one is a change to the next message that has none yet.
struct Instruction {
  uint8_t what;
  uint8_t how;
  uint16_t where;
  uint32_t value;
};

enum Change { kNone, kSetWord, kSetByte, kResize, kSetField, kBreakEnvelope, kChanges };

std::vector<Instruction> instructions_of(const std::string& input) {
  std::vector<Instruction> all(std::min<size_t>(input.size() / sizeof(Instruction), 64));
  if (!all.empty()) std::memcpy(all.data(), input.data(), all.size() * sizeof(Instruction));
  return all;
}

const Step& step_of(Instruction instruction) {
  return client_steps()[instruction.what / 2 % client_steps().size()];
}

void change_bytes(std::string& bytes, Instruction change) {
  const int kind = change.how % kChanges;
  if (kind == kResize) bytes.resize(change.where);
  if (kind == kSetWord && bytes.size() >= 4)
    std::memcpy(&bytes[size_t{4} * (change.where % (bytes.size() / 4))], &change.value, 4);
  if ((kind == kSetByte || kind == kBreakEnvelope) && !bytes.empty())
    bytes[change.where % bytes.size()] = static_cast<char>(change.value);
}

void change_field(v1::ServerMessage& message, Instruction change) {
  if (message.has_context_info()) {
    change.where % 2 == 0 ? message.mutable_context_info()->set_vertex_attribs(change.value)
                          : message.mutable_context_info()->set_texture_coords(change.value);
  }
  if (!message.has_frame()) return;
  v1::Frame& frame = *message.mutable_frame();
  const int field = change.where % (frame.rectangles_size() + 4) - 4;
  if (field == -4) frame.set_width(change.value);
  if (field == -3) frame.set_height(change.value);
  if (field == -2) frame.set_codec(static_cast<v1::Codec>(change.value % 6));
  if (field == -1) frame.add_rectangles(change.value);
  if (field >= 0) frame.mutable_rectangles()->at(field) = change.value;
}

std::mutex changes_mutex;
std::deque<Instruction> changes;

bool change_next(std::string& bytes) {
  const std::lock_guard lock(changes_mutex);
  const Instruction change = changes.empty() ? Instruction{} : changes.front();
  if (!changes.empty()) changes.pop_front();
  const bool is_last = change.how % kChanges == kBreakEnvelope;
  v1::ServerMessage message;
  message.ParseFromString(bytes);
  if (change.how % kChanges == kSetField) change_field(message, change);
  if (message.has_reply() && !is_last) change_bytes(*message.mutable_reply()->mutable_data(), change);
  if (message.has_frame() && !is_last) change_bytes(*message.mutable_frame()->mutable_pixels(), change);
  bytes = message.SerializeAsString();
  if (is_last) change_bytes(bytes, change);
  return !is_last;
}

}  // namespace

void run_client(const std::string& input) {
  changes.clear();
  liar = {&checking_backend(), change_next, abort_if_marked};
  with_program(input.size() % 2 != 0 ? Codec::kJpeg : Codec::kLossless, [&](Program& program) {
    for (const Instruction instruction : instructions_of(input)) {
      if (instruction.what % 2 == 0) program.take(step_of(instruction), instruction.value);
      const std::lock_guard lock(changes_mutex);
      if (instruction.what % 2 != 0) changes.push_back(instruction);
    }
  });
}

std::vector<std::string> describe_client_steps(const std::string& input) {
  constexpr std::array<const char*, kChanges> kNames = {"leave",  "set a word of",  "set a byte of",
                                                        "resize", "set a field of", "break"};
  std::vector<std::string> lines;
  for (const Instruction each : instructions_of(input)) {
    lines.push_back((each.what % 2 == 0 ? std::string("program: ") + step_of(each).name
                                        : std::string("server: ") + kNames[each.how % kChanges] +
                                              " the next message, at " + std::to_string(each.where)) +
                    ", with " + std::to_string(each.value));
  }
  return lines;
}

std::vector<std::string> client_seeds() {
  std::vector<std::string> seeds;
  for (size_t step = 0; step < client_steps().size(); ++step) {
    for (const uint32_t value : {0x41, 0x04}) {
      const Instruction call{static_cast<uint8_t>(2 * step), 0, 0, value};
      const std::array<Instruction, 5> all = {{{1}, {1}, {1}, {1, kSetWord}, call}};
      seeds.emplace_back(proto::as_text(std::as_bytes(std::span(all))));
      seeds.back().resize(seeds.back().size() + value % 2);
    }
  }
  return seeds;
}

}  // namespace glrelay::fuzz
