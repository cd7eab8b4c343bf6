// The one connection of an unmodified program, and what happens to it at a fork, at exit and when it is lost.
#include <pthread.h>
#include <unistd.h>

#include <filesystem>
#include <future>

#include "client_lib/api/environment.h"
#include "client_lib/api/fronts.h"
#include "client_lib/api/remote_connection.h"
#include "client_lib/link/channel/channel.h"
#include "client_lib/link/channel/monitor.h"
#include "client_lib/link/stats/report.h"
#include "os/blocked_signals.h"
#include "os/variables.h"

namespace glrelay {
namespace client {
namespace {

[[noreturn]] void end_process(const std::string& reason);

// A program that has outlived its session has only robust contexts, and starts a new session with its next.
class ProcessConnection final : public RemoteConnection {
 public:
  using RemoteConnection::RemoteConnection;

  Counters& counters() const { return *options_.counters; }
  bool is_recording() const { return options_.recording.next_file != nullptr; }

 private:
  std::shared_ptr<Link> working_link() override {
    const std::lock_guard lock(mutex_);
    try {
      if (links_.back()->has_failed()) links_.push_back(Link::open(options_));
    } catch (const Error& error) {
      end_process(error.what());
    }
    return links_.back();
  }
};

// Never destroyed: a program may make GL calls from its own exit handlers and static destructors.
struct Process {
  std::mutex mutex;
  std::atomic<ProcessConnection*> connection = nullptr;
  std::string stats_file;
  std::atomic<uint32_t> device = 0;
};

Process* process = new Process;

void write_process_stats() {
  if (process->connection == nullptr || process->stats_file.empty()) return;
  try {
    write_stats(process->connection.load()->counters(), process->stats_file);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "glrelay: %s\n", error.what());
  }
}

[[noreturn]] void end_process(const std::string& reason) {
  guest::say(reason);
  write_process_stats();
  // Exit handlers would make GL calls, or wait for the thread that is running this.
  if (ftrylockfile(stdout) == 0) std::fflush(stdout);
  std::_Exit(guest::kExitUnavailable);
}

void lose_session(const std::string& reason) {
  if (!RemoteContext::all_are_robust()) end_process(reason);
  std::fprintf(stderr, "glrelay: %s; the program's contexts are reset\n", reason.c_str());
}

void wind_up(GlContext* context) {
  try {
    if (context != nullptr && !context->is_lost()) {
      // The server checks the last claims too.
      context->model.end_frame();
      context->stream.flush();
    }
    process->connection.load()->save_facts();
    process->connection.load()->link()->wind_up();
  } catch (const std::exception& error) {
    guest::say(error.what());
  }
}

// Nothing is lost if this is cut short or left out: every frame is in its file by the time its swap returns,
// and `glrelay run` completes a recording.
[[gnu::destructor]] void finish_process() {
  if (process->connection == nullptr || guest::is_interrupted()) return;
  const guest::Call in_call;
  // Another thread may have been ended or stopped with one of our locks, and the server may never answer.
  const std::chrono::seconds patience(process->connection.load()->is_recording() ? 120 : 3);
  std::packaged_task task([context = current_context] { wind_up(context); });
  const std::future<void> done = task.get_future();
  try {
    const os::BlockedSignals blocked;
    std::thread(std::move(task)).detach();
  } catch (const std::system_error&) {
    // The task has gone with the thread, so there is nothing to wait for.
  }
  for (auto left = std::chrono::milliseconds(patience); left.count() > 0; left -= Monitor::kStep) {
    if (done.wait_for(Monitor::kStep) == std::future_status::ready) break;
    guest::let_overdue_signals_in();
  }
  write_process_stats();
}

void forget_parent() {
  // The child has its parent's displays.
  const uint32_t device = process->device;
  process = new Process;
  process->device = device;
  guest::this_thread.has_parents_context |= std::exchange(current_context, nullptr) != nullptr;
}

}  // namespace

RemoteConnection* existing_process_connection() { return process->connection; }

void choose_device(uint32_t number) { process->device = number; }

uint32_t device_count() {
  static std::atomic<uint32_t> known = 0;
  if (known != 0) return known;
  constexpr uint32_t kMostDevices = 64;
  try {
    const auto counters = map_counters();
    const Channel probe({Options::from_environment().server, Credentials::from_environment()}, *counters,
                        hello_message(true), {});
    return known = std::clamp(probe.welcome().devices(), 1U, kMostDevices);
  } catch (const std::exception&) {
    // Connecting says what is wrong.
    return 1;
  }
}

}  // namespace client

Connection& process_connection() {
  using client::process;
  const std::lock_guard lock(process->mutex);
  if (process->connection != nullptr) return *process->connection;
  try {
    [[maybe_unused]] static const int registered = pthread_atfork(nullptr, nullptr, client::forget_parent);
    Options options = Options::from_environment();
    if (options.server.empty())
      throw Error("no server is named; set GLRELAY_SERVER, or start the program with \"glrelay run\"");
    options.on_failure = client::lose_session;
    // `glrelay run` shares the counters, and writes the statistics itself.
    const std::string shared = os::variable(client::kCountersVariable);
    const std::string stats = os::variable("GLRELAY_STATS");
    if (shared.empty() && !stats.empty()) {
      client::check_stats_path(stats);
      process->stats_file = std::filesystem::absolute(stats);
    }
    process->connection =
        new client::ProcessConnection(client::LinkOptions{.options = options,
                                                          .credentials = Credentials::from_environment(),
                                                          .counters = client::program_counters(),
                                                          .recording = client::recording_output(),
                                                          .device = process->device});
    return *process->connection;
  } catch (const std::exception& error) {
    client::end_process(error.what());
  }
}

}  // namespace glrelay
