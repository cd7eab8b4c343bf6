#include "client_lib/answers/reads_ahead.h"

#include "proto/wire/read_ahead.h"

namespace glrelay::client {
namespace {

using proto::Opcode;

constexpr size_t kMostSteps = 31;
constexpr uint64_t kMostBytes = uint64_t{128} << 20;
constexpr size_t kMostHabits = 256;
constexpr uint32_t kMostTimesNeeded = 64;

// No read gives anything else because of it.
bool is_irrelevant(const proto::Command& command) {
  using enum Opcode;
  const auto opcode = static_cast<Opcode>(command.opcode);
  if (opcode == Enable || opcode == Disable) {
    const auto cap = proto::Reader(command.parameters).get<GLenum>();
    return cap == GL_SCISSOR_TEST || cap == GL_DEPTH_TEST || cap == GL_BLEND || cap == GL_CULL_FACE;
  }
  constexpr Opcode kOthers[] = {Checkpoint,
                                Flush,
                                Finish,
                                GetError,
                                ReportError,
                                GetValues,
                                GetMirroredState,
                                GetBooleanv,
                                GetIntegerv,
                                GetFloatv,
                                IsEnabled,
                                GetTexLevelParameteriv,
                                GetFramebufferAttachmentParameteriv,
                                CheckFramebufferStatus,
                                Trial,
                                Viewport,
                                Scissor,
                                UseProgram,
                                BindRenderbuffer,
                                ReadPicture};
  return std::ranges::count(kOthers, opcode) != 0;
}

}  // namespace

// What has come since the last read. Nothing if any of it may have changed more than what is read from where.
std::optional<std::string> ReadsAhead::preparation() const {
  const Link::Activity now = stream_.link().activity();
  const std::optional<std::string> commands = stream_.since_mark();
  if (!commands || now.surface_messages != activity_.surface_messages ||
      (now.contexts_meet && now.batches - stream_.batches_sent() != activity_.batches))
    return std::nullopt;
  std::optional<std::string> kept = "";
  proto::for_each_command(proto::as_bytes(*commands), [&](const proto::Command& command) {
    const auto opcode = static_cast<Opcode>(command.opcode);
    if (!kept || is_irrelevant(command)) return;
    // Another context may have deleted what is bound here, and the server could not bind that again.
    const bool prepares =
        proto::prepares_read(opcode) && !(now.contexts_meet && proto::binds_read_source(opcode));
    prepares ? void(*kept += framed(command)) : kept.reset();
  });
  return kept;
}

void ReadsAhead::start_series(const std::string& read) {
  if (habits_.size() == kMostHabits) habits_.clear();
  if (const auto known = habits_.find(series_.key); known != habits_.end() || !series_.steps.empty()) {
    Habit& habit = habits_[series_.key];
    habit.times_in_a_row = habit.steps == series_.steps ? habit.times_in_a_row + 1 : 1;
    habit.steps = series_.steps;
    if (series_.guesses_used < series_.guessed.size()) {
      habit.times_needed = std::min(2 * habit.times_needed, kMostTimesNeeded);
      habit.times_in_a_row = 1;
    }
  }
  // Two series of a step may start alike, and are then told apart by the one before.
  series_ = {read + static_cast<char>(series_.steps.size())};
  const auto habit = habits_.find(series_.key);
  // A recording has to hold the program's own reads, and the program must not hear of others.
  if (habit != habits_.end() && habit->second.times_in_a_row >= habit->second.times_needed &&
      !stream_.link().is_recorded() && model_.may_work_unnoticed())
    series_.guessed = habit->second.steps;
}

std::optional<Reply> ReadsAhead::begin(Opcode opcode, proto::Bytes parameters) {
  const std::string read = proto::framed({static_cast<uint16_t>(opcode), parameters});
  const std::optional<std::string> prepared = preparation();
  if (!prepared || series_.steps.size() == kMostSteps || series_.bytes > kMostBytes)
    return start_series(read), std::nullopt;
  const size_t step = series_.steps.size();
  series_.steps.push_back(*prepared + read);
  if (!series_.replies || series_.guesses_used != step || step == series_.guessed.size() ||
      series_.guessed[step] != series_.steps[step])
    return std::nullopt;
  stream_.mark();
  std::deque<Reply>& replies = *series_.replies;
  stream_.wait_for_pushed([&] { return replies.empty(); });
  if (replies.empty() || replies.front().data.empty() || !replies.front().no_error) return std::nullopt;
  ++series_.guesses_used;
  ++stream_.link().counters().reads_guessed_rightly;
  std::optional<Reply> reply = std::move(replies.front());
  replies.pop_front();
  return reply;
}

proto::Reader ReadsAhead::wait() {
  std::vector<CommandStream::OnReply> later;
  if (!series_.guessed.empty() && !series_.replies) {
    std::string commands;
    for (const std::string& step : series_.guessed) commands += step;
    stream_.queue_bytes(Opcode::ReadAhead, proto::as_bytes(commands));
    series_.replies = std::make_shared<std::deque<Reply>>();
    later.assign(series_.guessed.size(), [replies = std::weak_ptr(series_.replies)](Reply& reply) {
      reply.debug.clear();
      if (const auto wanted = replies.lock()) wanted->push_back(std::move(reply));
    });
    stream_.link().counters().reads_guessed += later.size();
  }
  stream_.mark();
  activity_ = stream_.link().activity();
  activity_.batches -= stream_.batches_sent();
  return stream_.wait(later);
}

}  // namespace glrelay::client
