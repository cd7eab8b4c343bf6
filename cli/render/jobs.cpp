#include "cli/render/jobs.h"

#include <deque>
#include <filesystem>
#include <future>
#include <thread>

#include "cli/flags/chosen_server.h"
#include "cli/flags/progress_bar.h"
#include "client_lib/api/replay/replay.h"
#include "client_lib/link/saving/png.h"
#include "os/clock.h"

namespace glrelay::cli {
namespace {

// In seconds: how long all jobs together wait for a server, and one between its tries.
constexpr double kPatience = 60;
constexpr double kPause = 0.5;
// The recording itself may be what kills a worker.
constexpr int kMostLossesAtOneFrame = 3;

struct Job {
  // Its replay's thread takes each frame out of it.
  std::vector<bool> missing;
  std::atomic<bool> is_draining = false;
  std::atomic<bool> stops = false;
  std::atomic<int> losses = 0;
  double due = 0;
  std::future<std::string> replay;

  bool is_done() const { return !replay.valid() && std::ranges::count(missing, true) == 0; }
};

class Jobs {
 public:
  Jobs(const ChosenFrames& chosen, const std::vector<bool>& wanted, uint32_t count, const ServerChoice& choice,
       const client::FrameFolder& folder)
      : chosen_(chosen),
        choice_(choice),
        folder_(folder),
        progress_(std::ranges::count(wanted, true), "frames") {
    const uint64_t frames = std::ranges::count(wanted, true);
    const uint64_t parts = std::min<uint64_t>(count, frames);
    for (uint64_t part = 0; part < parts; ++part) jobs_.emplace_back().missing.resize(wanted.size());
    for (uint64_t frame = 0, taken = 0; frame < wanted.size(); ++frame) {
      if (wanted[frame]) jobs_[taken++ * parts / frames].missing[frame] = true;
    }
    server_.emplace(choice);
    check_server({server_->address()}, server_->credentials());
  }
  Jobs(const Jobs&) = delete;
  Jobs& operator=(const Jobs&) = delete;
  ~Jobs() {
    for (Job& job : jobs_) job.stops = true;
  }

  std::string run() {
    while (!std::ranges::all_of(jobs_, &Job::is_done)) {
      for (Job& job : jobs_) tend(job);
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
    }
    return warning_;
  }

 private:
  bool answers() const try {
    return check_server({server_->address()}, server_->credentials()), true;
  } catch (const Error&) {
    return false;
  }

  void tend(Job& job) {
    if (job.replay.valid() && job.replay.wait_for(std::chrono::seconds(0)) == std::future_status::ready)
      collect(job);
    if (job.is_done() || os::now() < job.due) return;
    if (!job.replay.valid()) return start(job);
    if (!job.is_draining) return;
    // It stays where it is until another server would take it.
    job.stops = job.stops || answers();
    job.due = os::now() + kPause;
  }

  void start(Job& job) {
    job.is_draining = job.stops = false;
    const auto take = [this, &job](uint64_t frame, Size size, const uint32_t* pixels) {
      served_at_ = os::now();
      if (pixels == nullptr) return progress_.pass(frame);
      folder_.put(frame, client::png_of(size, pixels));
      job.missing[frame] = false;
      job.losses = 0;
      progress_.advance();
    };
    job.replay = std::async(std::launch::async, client::replay,
                            client::ReplayTask{chosen_.recording, chosen_.contents, chosen_.source.frames,
                                               job.missing, take, task_name(chosen_, job.missing), nullptr,
                                               [&job] { job.is_draining = true; }, &job.stops},
                            client::Endpoint(server_->address(), server_->credentials()));
  }

  void collect(Job& job) {
    job.due = os::now() + kPause;
    try {
      if (std::string warning = job.replay.get(); !warning.empty()) warning_ = std::move(warning);
      return;
    } catch (const client::ReplayLost& lost) {
      const bool has_moved = job.stops || lost.cause == v1::END_SHUTDOWN;
      if (lost.cause == v1::END_BAD_MESSAGE || lost.cause == v1::END_NO_ACCESS ||
          (!has_moved && ++job.losses == kMostLossesAtOneFrame))
        throw;
      served_at_ = os::now();
      if (job.is_done()) return;
      progress_.say(task_name(chosen_, job.missing) +
                    " will be tried again: " + (job.stops ? "its server is draining" : lost.what()));
    } catch (const Error& refusal) {
      // The server may be full of the other jobs.
      if (std::ranges::any_of(jobs_, [&](const Job& other) {
            return other.replay.valid() && other.due + 2 * kPause < os::now();
          }))
        served_at_ = os::now();
      if (os::now() > served_at_ + kPatience) throw;
    }
    if (server_->own && !answers()) server_.emplace(choice_);
  }

  const ChosenFrames& chosen_;
  const ServerChoice& choice_;
  const client::FrameFolder& folder_;
  ProgressBar progress_;
  std::optional<ChosenServer> server_;
  std::atomic<double> served_at_ = os::now();
  std::string warning_;
  std::deque<Job> jobs_;
};

}  // namespace

std::string task_name(const ChosenFrames& chosen, const std::vector<bool>& wanted) {
  const auto first = std::ranges::find(wanted, true) - wanted.begin();
  const auto last = wanted.rend() - std::find(wanted.rbegin(), wanted.rend(), true) - 1;
  return "frames " + std::to_string(first) + "-" + std::to_string(last) + " of " +
         std::filesystem::path(chosen.name).filename().string();
}

std::string render_in_jobs(const ChosenFrames& chosen, const std::vector<bool>& wanted, uint32_t jobs,
                           const ServerChoice& server, const client::FrameFolder& folder) {
  return Jobs(chosen, wanted, jobs, server, folder).run();
}

}  // namespace glrelay::cli
