// The public API's entry: options, connections, and the one connection of an unmodified program.
#include <pthread.h>
#include <unistd.h>

#include <filesystem>

#include "client_lib/entry_points.h"
#include "client_lib/gl/gl_context.h"
#include "proto/printable.h"

namespace glrelay {
namespace client {
namespace {

constexpr int kExitUnavailable = 69;

std::string variable(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

// The position of the variable's value among the choices. The first is the default.
ptrdiff_t choice(const char* name, const std::vector<std::string>& choices) {
  const std::string value = variable(name);
  const auto found = value.empty() ? choices.begin() : std::ranges::find(choices, value);
  if (found != choices.end()) return found - choices.begin();
  std::string message = std::string(name) + " is \"" + proto::printable(value) + "\"; it has to be one of:";
  for (const std::string& allowed : choices) message += " " + allowed;
  throw Error(message);
}

class RemoteConnection final : public Connection {
 public:
  RemoteConnection(const Options& options, std::shared_ptr<Counters> counters)
      : link(Link::open(prepared(options), std::move(counters), false)) {}

  const ServerInfo& server() const override { return link->server(); }

  std::shared_ptr<Context> create_context(const ContextOptions& options) override {
    return std::make_shared<GlContext>(link, options);
  }

  std::shared_ptr<Surface> create_surface(const SurfaceOptions& options) override {
    return std::make_shared<RemoteSurface>(link, options);
  }

  Traffic traffic() const override {
    const Counters& counters = link->counters();
    return {counters.frames, counters.bytes_sent, counters.bytes_received, counters.round_trips};
  }

  std::shared_ptr<Link> link;

 private:
  static Options prepared(Options options) {
    if (options.frames_out.empty()) return options;
    std::error_code error;
    std::filesystem::create_directories(options.frames_out, error);
    if (error)
      throw Error("cannot create " + proto::printable(options.frames_out) + " (" + error.message() + ")");
    options.frames_out = std::filesystem::absolute(options.frames_out);
    return options;
  }
};

// Never destroyed: a program may make GL calls from its own exit handlers and static destructors.
struct Process {
  std::mutex mutex;
  RemoteConnection* connection = nullptr;
  std::string stats_file;
};

Process* process = new Process;

void write_process_stats() {
  if (process->connection == nullptr || process->stats_file.empty()) return;
  try {
    write_stats(process->connection->link->counters(), process->stats_file);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "glrelay: %s\n", error.what());
  }
}

[[noreturn]] void end_process(const std::string& reason) {
  std::fprintf(stderr, "glrelay: %s\n", reason.c_str());
  write_process_stats();
  // Exit handlers would make GL calls, or wait for the thread that is running this.
  if (ftrylockfile(stdout) == 0) std::fflush(stdout);
  _exit(kExitUnavailable);
}

[[gnu::destructor]] void finish_process() {
  if (process->connection == nullptr) return;
  if (current_context != nullptr) current_context->stream.flush();
  process->connection->link->drain();
  write_process_stats();
}

void forget_parent() {
  if (process->connection != nullptr) process->connection->link->abandon();
  process = new Process;
  GlContext::forget_current();
}

}  // namespace
}  // namespace client

Options Options::from_environment() {
  using client::choice;
  return {client::variable("GLRELAY_SERVER"),
          client::variable("GLRELAY_FRAMES_OUT"),
          nullptr,
          static_cast<Codec>(choice("GLRELAY_CODEC", {"auto", "lossless", "jpeg"})),
          choice("GLRELAY_ERRORS", {"exact", "deferred"}) == 1,
          choice("GLRELAY_CHECK", {"0", "1"}) == 1};
}

std::shared_ptr<Connection> connect(const Options& options) {
  return std::make_shared<client::RemoteConnection>(options, client::map_counters(""));
}

void check_server(const Options& options) { client::Link::open(options, client::map_counters(""), true); }

Connection& process_connection() {
  using client::process;
  const std::lock_guard lock(process->mutex);
  if (process->connection != nullptr) return *process->connection;
  try {
    [[maybe_unused]] static const int registered = pthread_atfork(nullptr, nullptr, client::forget_parent);
    Options options = Options::from_environment();
    if (options.server.empty())
      throw Error("no server is named; set GLRELAY_SERVER, or start the program with \"glrelay run\"");
    options.on_failure = client::end_process;
    // `glrelay run` shares the counters, and writes the statistics itself.
    const std::string shared = client::variable(client::kCountersVariable);
    const std::string stats = client::variable("GLRELAY_STATS");
    if (shared.empty() && !stats.empty()) process->stats_file = std::filesystem::absolute(stats);
    const bool shares = !shared.empty() && access(shared.c_str(), W_OK) == 0;
    process->connection = new client::RemoteConnection(options, client::map_counters(shares ? shared : ""));
    return *process->connection;
  } catch (const std::exception& error) {
    client::end_process(error.what());
  }
}

void* proc_address(const char* name) { return client::find_entry_point(name); }

}  // namespace glrelay
