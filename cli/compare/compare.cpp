#include "cli/compare/compare.h"

#include <condition_variable>
#include <csignal>
#include <deque>
#include <future>

#include "cli/compare/report.h"
#include "cli/flags/chosen_server.h"
#include "cli/flags/progress_bar.h"
#include "cli/render/jobs.h"
#include "client_lib/api/replay/replay.h"
#include "os/printable.h"
#include "os/whole_file.h"

namespace glrelay::cli {
namespace {

constexpr int kDifferentStatus = 3;

// Holds the quicker server back, so that few of its frames wait for the other's.
class FramePairs {
 public:
  FramePairs(Report& report, uint64_t frames) : report_(report), progress_(frames, "frames") {}

  void add(size_t server, uint64_t number, Size size, const uint32_t* pixels) {
    pixels::Picture picture(size.width, size.height);
    for (uint32_t y = 0; y < picture.height; ++y)
      std::copy_n(pixels + size_t{y} * picture.width, picture.width, picture.writable().row(y));
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return waiting_.at(server).size() < 2 || has_ended_.at(1 - server); });
    if (has_ended_.at(1 - server) && waiting_.at(1 - server).empty()) return;
    waiting_.at(server).push_back(std::move(picture));
    if (waiting_.at(1 - server).empty()) return;
    report_.add_frames(number, waiting_[0].front(), waiting_[1].front());
    for (std::deque<pixels::Picture>& frames : waiting_) frames.pop_front();
    progress_.advance();
    changed_.notify_all();
  }

  void note_end(size_t server) {
    const std::lock_guard lock(mutex_);
    has_ended_.at(server) = true;
    changed_.notify_all();
  }

 private:
  Report& report_;
  ProgressBar progress_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::array<std::deque<pixels::Picture>, 2> waiting_;
  std::array<bool, 2> has_ended_{};
};

}  // namespace

int compare(const CompareOptions& options) {
  std::signal(SIGXFSZ, SIG_IGN);
  os::remove_partial_files_at_signals();
  const ChosenFrames chosen(options, true);
  const std::array<ChosenServer, 2> servers = {ChosenServer(options.server),
                                               ChosenServer({options.against, options.server.credentials})};
  for (const ChosenServer& server : servers) check_server({server.address()}, server.credentials());
  Report report(options.out);
  report.servers = {options.server.address.empty() ? "a private one" : os::printable(options.server.address),
                    os::printable(options.against)};
  AnswerComparison answers;
  {
    FramePairs pairs(report, chosen.end - chosen.first);
    std::atomic<bool> stops = false;
    const auto run = [&](size_t side) {
      const auto take = [&](uint64_t number, Size size, const uint32_t* pixels) {
        if (pixels != nullptr) pairs.add(side, number, size, pixels);
      };
      const auto note = [&](const v1::ServerMessage& message) {
        if (message.has_welcome())
          report.servers.at(side) += ", with " + os::printable(message.welcome().driver().renderer() + ", " +
                                                               message.welcome().driver().version());
        answers.add(side, message);
      };
      try {
        client::replay({chosen.recording, chosen.contents, chosen.source.frames, chosen.wanted(), take,
                        "comparing " + task_name(chosen, chosen.wanted()), note, nullptr, &stops},
                       {servers.at(side).address(), servers.at(side).credentials()});
      } catch (const client::ReplayLost& lost) {
        report.endings.at(side) = lost.what();
      } catch (const std::exception&) {
        stops = true;
        pairs.note_end(side);
        throw;
      }
      pairs.note_end(side);
    };
    std::future<void> second = std::async(std::launch::async, run, 1);
    run(0);
    second.get();
  }
  report.call =
      answers.first_difference(chosen.recording, report.endings[0].empty() && report.endings[1].empty());
  if (!report.endings[0].empty() && !report.endings[1].empty()) {
    const std::string reason = std::exchange(report.endings, {})[0];
    if (report.are_alike())
      throw std::runtime_error("neither server can replay " + chosen.name + ": " + reason);
    std::fprintf(stderr, "glrelay: neither server has come to the end: %s\n", reason.c_str());
  }
  report.finish(chosen.name);
  return report.are_alike() ? 0 : kDifferentStatus;
}

}  // namespace glrelay::cli
