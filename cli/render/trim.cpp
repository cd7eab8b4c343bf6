#include "cli/render/trim.h"

#include <fcntl.h>

#include <csignal>

#include "cli/flags/distinct_files.h"
#include "cli/render/frame_counts.h"
#include "proto/command_table.h"
#include "recording/history/cut_writer.h"
#include "server/settings/units.h"

namespace glrelay::cli {
namespace {

void list_frames(const ChosenFrames& chosen, const std::vector<proto::Position>& positions,
                 recording::RecordingWriter& writer) {
  if (positions.size() != chosen.end - chosen.first) chosen.recording.damaged("it lacks a frame that it lists");
  for (size_t i = 0; i < positions.size(); ++i) {
    const recording::FrameInfo& info = chosen.source.frames[chosen.first + i];
    v1::ServerMessage message;
    v1::Frame& frame = *message.mutable_frame();
    frame.set_surface(info.surface);
    frame.set_width(info.width);
    frame.set_height(info.height);
    frame.set_position(positions[i]);
    writer.add(message);
  }
}

// Why much may be left. A call that comes only while a program starts does little harm.
std::string obstacle_in(const ChosenFrames& chosen, const recording::Cut& cut) {
  if (!chosen.contents.has_feature(proto::kFaultsFeature))
    return "format " + std::to_string(chosen.recording.version()) +
           " does not say which calls have failed, so only the end could be cut off; record the program again";
  const auto& all = cut.obstacles();
  const auto worst = std::ranges::max_element(all, {}, [](const auto& each) { return each.second; });
  if (worst == all.end() || worst->second < std::max<uint64_t>(chosen.first / 4, 16)) return "";
  const proto::CommandInfo* command = proto::find_command(worst->first);
  return std::string("what ") + (command != nullptr ? std::string("gl") + command->name : "an unknown call") +
         " has done could not be followed, so more has stayed than the frames may need";
}

}  // namespace

int trim(const FrameChoice& choice, const std::string& out) {
  std::signal(SIGXFSZ, SIG_IGN);
  os::remove_partial_files_at_signals();
  check_distinct({{"FILE", choice.file}, {"--out", out}});
  const ChosenFrames chosen(choice);
  const std::vector<proto::Position> positions = chosen.positions();
  recording::check_recording_path(out);
  const recording::Trace& trace = chosen.contents.trace;
  const recording::Plan plan = trace.plan_frames(positions);
  const uint64_t messages = proto::message_at(positions.back());
  const auto read = [&](const auto& take) {
    chosen.recording.read(take, [](const v1::ServerMessage& /*message*/) {});
  };

  std::optional<os::PartialFile> partial;
  const std::string path = os::is_stream(out) ? out : partial.emplace(out).name();
  recording::RecordingWriter writer({path, path, os::Descriptor(open(path.c_str(), O_WRONLY | O_CLOEXEC))},
                                    false);
  recording::CutWriter trimmed(writer, trace, plan,
                               chosen.contents.has_feature(proto::kFaultsFeature)
                                   ? recording::Cut(read, trace, plan, messages, false)
                                   : recording::Cut(messages));
  chosen.recording.read(
      [&](v1::ClientMessage& message) {
        if (message.has_hello()) {
          message.mutable_hello()->set_is_trimmed(true);
          message.mutable_hello()->set_run(0);
          message.mutable_hello()->set_is_further_session(false);
        }
        return trimmed.add(message);
      },
      [&](const v1::ServerMessage& message) {
        if (message.has_welcome() || message.has_context_info()) writer.add(message);
      });
  list_frames(chosen, trimmed.shown(), writer);
  writer.finish();
  if (partial) partial->put_in_place();

  if (const std::string obstacle = obstacle_in(chosen, trimmed.cut()); !obstacle.empty())
    std::fprintf(stderr, "glrelay: %s\n", obstacle.c_str());
  std::fprintf(stderr, "glrelay: kept %s in %s, of %s\n", frames_text(positions.size()).c_str(),
               server::size_text(writer.bytes()).c_str(),
               server::size_text(chosen.recording.whole_bytes()).c_str());
  return chosen.recording.is_cut_short() ? kCutShortStatus : 0;
}

}  // namespace glrelay::cli
