// The one connection of an unmodified program, and what happens to it at a fork, at exit and when it is lost.
#include <pthread.h>
#include <unistd.h>

#include <filesystem>

#include "client_lib/api/environment.h"
#include "client_lib/api/remote_connection.h"
#include "client_lib/stats/report.h"

namespace glrelay {
namespace client {
namespace {

constexpr int kExitUnavailable = 69;

[[noreturn]] void end_process(const std::string& reason);

// A program that has outlived its session has only robust contexts, and starts a new session with its next.
class ProcessConnection final : public RemoteConnection {
 public:
  using RemoteConnection::RemoteConnection;

  // In the child of a fork, where the lock may belong to a thread that is gone.
  void abandon() { links_.back()->abandon(); }
  Counters& counters() const { return *options_.counters; }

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
  ProcessConnection* connection = nullptr;
  std::string stats_file;
};

Process* process = new Process;

void write_process_stats() {
  if (process->connection == nullptr || process->stats_file.empty()) return;
  try {
    write_stats(process->connection->counters(), process->stats_file);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "glrelay: %s\n", error.what());
  }
}

[[noreturn]] void end_process(const std::string& reason) {
  std::fprintf(stderr, "glrelay: %s\n", reason.c_str());
  write_process_stats();
  // Exit handlers would make GL calls, or wait for the thread that is running this.
  if (ftrylockfile(stdout) == 0) std::fflush(stdout);
  std::_Exit(kExitUnavailable);
}

void lose_session(const std::string& reason) {
  if (!RemoteContext::all_are_robust()) end_process(reason);
  std::fprintf(stderr, "glrelay: %s; the program's contexts are reset\n", reason.c_str());
}

[[gnu::destructor]] void finish_process() {
  if (process->connection == nullptr) return;
  if (current_context != nullptr && !current_context->is_lost()) {
    // The server checks the last claims too.
    current_context->model.end_frame();
    current_context->stream.flush();
  }
  process->connection->link()->wind_up();
  process->connection->save_facts();
  write_process_stats();
}

void forget_parent() {
  if (process->connection != nullptr) process->connection->abandon();
  process = new Process;
  current_context = nullptr;
}

}  // namespace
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
    const std::string shared = client::variable(client::kCountersVariable);
    const std::string stats = client::variable("GLRELAY_STATS");
    if (shared.empty() && !stats.empty()) process->stats_file = std::filesystem::absolute(stats);
    process->connection = new client::ProcessConnection(client::LinkOptions{
        options, Credentials::from_environment(), client::program_counters(), client::recording_paths()});
    return *process->connection;
  } catch (const std::exception& error) {
    client::end_process(error.what());
  }
}

}  // namespace glrelay
