#include "cli/run/run_files.h"

#include <sys/socket.h>
#include <sys/wait.h>

#include <cstring>
#include <filesystem>
#include <future>

#include "cli/flags/distinct_files.h"
#include "client_lib/link/guest/calls.h"
#include "client_lib/link/saving/courier.h"
#include "client_lib/link/saving/outputs.h"
#include "client_lib/link/stats/report.h"
#include "os/blocked_signals.h"
#include "os/local_sockets.h"
#include "os/message_socket.h"
#include "os/own_user.h"
#include "os/random.h"
#include "os/run_id.h"
#include "os/variables.h"
#include "recording/contents.h"
#include "recording/writer.h"

namespace glrelay::cli {
namespace {

namespace fs = std::filesystem;

std::optional<uid_t> user_of(const os::Descriptor& socket) {
  ucred peer{};
  socklen_t size = sizeof peer;
  if (getsockopt(socket.get(), SOL_SOCKET, SO_PEERCRED, &peer, &size) != 0) return std::nullopt;
  return peer.uid;
}

// A failure closes the socket, which ends the program.
void say_if_too_slow(const std::string& path, double pace) {
  const std::optional<double> rate =
      recording::missed_pace(recording::Contents(recording::Recording(path)).plain_frames, pace);
  if (rate)
    std::fprintf(
        stderr,
        "glrelay: the program missed the pace of %g frames a second, and made %g; a film of %s has that rate\n",
        pace, *rate, os::printable(fs::path(path).filename().string()).c_str());
}

void copy_recording(const os::Descriptor& socket, const recording::RecordingFile& file) {
  std::vector<char> bytes(1 << 16);
  for (ssize_t size = 0; (size = TEMP_FAILURE_RETRY(read(socket.get(), bytes.data(), bytes.size()))) > 0;) {
    if (!file.descriptor.write_all(bytes.data(), size))
      return guest::say("cannot write " + os::printable(file.name), ": ", std::strerror(errno));
  }
}

}  // namespace

RunFiles::RunFiles(const RunOptions& options)
    : options_(options),
      run_(os::random_number()),
      recording_(options.record.empty() ? "" : fs::absolute(options.record)) {
  check_distinct({{options.is_undrawn ? "FILE" : "--record", options.record, NamedFile::kRecordings},
                  {"--frames-out", options.frames_out, NamedFile::kFrames},
                  {"--stats", options.stats},
                  {"GLRELAY_FRAME_LOG", os::variable("GLRELAY_FRAME_LOG")}});
  if (!options.stats.empty()) client::check_stats_path(options.stats);
  if (!options.record.empty()) recording::check_recording_path(options.record);
}

void RunFiles::open() {
  using client::FrameFolder;
  setenv(os::kRunVariable, std::to_string(run_).c_str(), 1);
  unsetenv("GLRELAY_FRAMES_OUT");
  if (!options_.frames_out.empty()) {
    frames_.emplace(options_.frames_out, FrameFolder::origin_of_run(run_),
                    options_.replaces ? FrameFolder::Replace::kOthers : FrameFolder::Replace::kNothing);
    setenv("GLRELAY_FRAMES_OUT", fs::absolute(options_.frames_out).c_str(), 1);
    client::publish_folder("GLRELAY_FRAMES_OUT", fs::absolute(options_.frames_out));
  }
  if (!recording_.empty()) {
    setenv("GLRELAY_RECORD", recording_.c_str(), 1);
    if (!os::is_stream(recording_))
      client::publish_folder("GLRELAY_RECORD", fs::path(recording_).parent_path());
  }
  if (!frames_ && recording_.empty()) return;
  listener_ = os::listen_at(client::courier_socket(run_));
  const os::BlockedSignals blocked;
  courier_ = std::thread([this] {
    std::list<std::future<void>> calls;
    while (os::Descriptor caller = os::accept_from(listener_)) {
      calls.remove_if(
          [](const auto& call) { return call.wait_for(std::chrono::seconds(0)) == std::future_status::ready; });
      if (os::is_own_user(user_of(caller)))
        calls.push_back(std::async(std::launch::async, [this, caller = std::move(caller)]() mutable {
          serve(os::Descriptor(std::move(caller)));
        }));
    }
  });
}

void RunFiles::serve(const os::Descriptor& caller) {
  os::MessageSocket messages(caller.get(), client::kLargestCourierMessage);
  const auto answer = [&](std::string_view text) { messages.send(client::kDone, proto::as_bytes(text)); };
  try {
    const auto message = messages.receive();
    if (message && message->kind == client::kFrame && frames_) {
      frames_->add(proto::as_text(message->bytes));
      answer("");
    } else if (message && message->kind == client::kRecording && !recording_.empty()) {
      const recording::RecordingFile file = client::next_recording_file(recording_, run_);
      answer(file.is_further_session ? "1" : "");
      copy_recording(caller, file);
    }
  } catch (const std::runtime_error& error) {
    answer(error.what());
  }
}

void RunFiles::stop_courier() {
  if (frames_) frames_->tidy([](uint64_t /*number*/) { return true; });
  if (!courier_.joinable()) return;
  shutdown(listener_.get(), SHUT_RDWR);
  courier_.join();
}

void RunFiles::finish(const client::Counters& counters, int status, bool may_draw_later) const {
  // A process in a namespace of its own does not share the counters.
  const bool has_lost_session = counters.has_lost_session || status == W_EXITCODE(guest::kExitUnavailable, 0);
  if (!recording_.empty() && !os::is_stream(recording_)) finish_recordings(has_lost_session, may_draw_later);
  if (!options_.stats.empty()) client::write_stats(counters, options_.stats);
}

// A program that a signal has ended has written every frame, but no index.
void RunFiles::finish_recordings(bool is_cut_short, bool may_draw_later) const {
  bool has_first = false;
  for (const recording::RecordingFile& file : recording::files_of_run(recording_, run_)) {
    if (is_cut_short && !recording::Recording::has_index(file.written)) {
      if (file.written != file.name)
        guest::say(os::printable(file.name) + " is left as it was; the new recording was cut short, and is in ",
                   os::printable(file.written));
      continue;
    }
    recording::complete_recording(file.written);
    if (!recording::settle(file.written, file.name)) continue;
    has_first = has_first || !file.is_further_session;
    if (options_.frames_per_second > 0) say_if_too_slow(file.name, options_.frames_per_second);
  }
  if (!has_first && !may_draw_later && !is_cut_short)
    guest::say("the program drew nothing, so ", os::printable(options_.record),
               fs::exists(recording_) ? " is left as it was" : " has not been made");
}

}  // namespace glrelay::cli
