// The whole client library against a server that lies. A real session answers, so that every message is nearly
// right, and the input says how each is changed on its way.
#include <condition_variable>
#include <deque>

#include "client_lib/transport/transport.h"
#include "render_core/session.h"
#include "tests/fuzz/targets/client_steps.h"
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

class LyingServer final : public client::Transport {
 public:
  void start() override {}

  std::optional<client::Received> receive() override {
    std::unique_lock lock(mutex_);
    // A lie can leave the client waiting for an answer that will not come, as a silent server would.
    arrived_.wait_for(lock, std::chrono::milliseconds(300), [&] { return !waiting_.empty() || ended_; });
    if (waiting_.empty()) return std::nullopt;
    current_.assign(waiting_.front().begin(), waiting_.front().end());
    waiting_.pop_front();
    return client::Received{std::as_bytes(std::span(current_)),
                            {os::now(), static_cast<uint32_t>(current_.size())}};
  }

  client::Ending finish() override { return {true, "the input has ended"}; }

  void* reserve(size_t size) override {
    outgoing_.resize(size);
    return outgoing_.data();
  }

  void send(bool /*more*/) override {
    v1::ClientMessage message;
    if (!message.ParseFromString(outgoing_)) std::abort();
    try {
      if (!std::exchange(refused_, true)) {
        session_.handle(message);
        session_.finish();
        refused_ = false;
      }
    } catch (const std::exception&) {
      cancel();
    }
  }

  void cancel() override {
    const std::lock_guard lock(mutex_);
    ended_ = true;
    arrived_.notify_all();
  }

 private:
  void pass_on(std::string bytes) {
    std::unique_lock changes_lock(changes_mutex);
    const Instruction change = changes.empty() ? Instruction{} : changes.front();
    if (!changes.empty()) changes.pop_front();
    changes_lock.unlock();
    const bool is_last = change.how % kChanges == kBreakEnvelope;
    v1::ServerMessage message;
    message.ParseFromString(bytes);
    if (change.how % kChanges == kSetField) change_field(message, change);
    if (message.has_reply() && !is_last) change_bytes(*message.mutable_reply()->mutable_data(), change);
    if (message.has_frame() && !is_last) change_bytes(*message.mutable_frame()->mutable_pixels(), change);
    bytes = message.SerializeAsString();
    if (is_last) change_bytes(bytes, change);
    const std::lock_guard lock(mutex_);
    if (!ended_) waiting_.push_back(std::move(bytes));
    ended_ = ended_ || is_last;
    arrived_.notify_all();
  }

  std::mutex mutex_;
  std::condition_variable arrived_;
  std::deque<std::string> waiting_;
  bool ended_ = false;
  std::vector<char> current_;
  std::string outgoing_;
  bool refused_ = false;
  render::Session session_{
      checking_backend(), {.surface_size = 70, .memory = 1 << 20}, [this](const render::OutgoingMessage& out) {
        pass_on(std::string(proto::as_text(out.head)) += proto::as_text(out.tail));
      }};
};

// Only a surface with a presenter is sent JPEG.
class Window final : public Presenter {
 public:
  uint32_t* begin_frame(Size size) override {
    if (std::exchange(size_, size) != size)
      pixels_ = std::vector<uint32_t>(size_t{1} * size.width * size.height);
    return pixels_.data();
  }

  void end_frame(std::span<const Rectangle> changed) override {
    for (const Rectangle& area : changed) {
      if (area.x < 0 || area.y < 0 || area.x + area.width > size_.width || area.y + area.height > size_.height)
        std::abort();
    }
  }

 private:
  Size size_;
  std::vector<uint32_t> pixels_;
};

}  // namespace

void run_client(const std::string& input) {
  changes.clear();
  try {
    const bool jpeg = input.size() % 2 != 0;
    const auto connection =
        connect({.server = "localhost:1", .codec = jpeg ? Codec::kJpeg : Codec::kLossless}, {});
    Program program{*connection,
                    connection->create_surface({.size = {40, 24}, .presenter = std::make_shared<Window>()})};
    connection->create_context({})->make_current(program.surface);
    for (const Instruction instruction : instructions_of(input)) {
      if (instruction.what % 2 == 0) step_of(instruction).run(program, instruction.value);
      const std::lock_guard lock(changes_mutex);
      if (instruction.what % 2 != 0) changes.push_back(instruction);
    }
  } catch (const Error&) {
    // The client has seen through it.
  }
  Context::release_current();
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
      const std::array<Instruction, 5> all = {{{1}, {1}, {1, kSetWord}, call, call}};
      seeds.emplace_back(proto::as_text(std::as_bytes(std::span(all))));
      seeds.back().resize(seeds.back().size() + value % 2);
    }
  }
  return seeds;
}

}  // namespace glrelay::fuzz

glrelay::client::TransportPointer glrelay::client::open_transport(const TransportOptions& /*options*/) {
  return TransportPointer(new fuzz::LyingServer);
}
