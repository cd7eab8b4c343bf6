// The public API's entry: options, connections, and the one connection of an unmodified program.
#include <pthread.h>
#include <unistd.h>

#include <filesystem>

#include "client_lib/entry_points.h"
#include "client_lib/gl/gl_context.h"
#include "client_lib/session/channel.h"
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

// Under `glrelay run` they are shared with the program's other processes.
std::shared_ptr<Counters> program_counters() {
  const std::string shared = variable(kCountersVariable);
  return map_counters(!shared.empty() && access(shared.c_str(), W_OK) == 0 ? shared : "");
}

std::function<std::string()> recording_paths() {
  const std::string wanted = variable("GLRELAY_RECORD");
  if (wanted.empty()) return nullptr;
  return [first = std::filesystem::absolute(wanted).string()] {
    static const auto& counters = *new std::shared_ptr(program_counters());
    std::string path = recording_path(first, counters->recordings++);
    if (path != first)
      std::fprintf(stderr, "glrelay: a further session is recorded to %s\n", proto::printable(path).c_str());
    return path;
  };
}

LinkOptions prepared(LinkOptions link) {
  std::string& folder = link.options.frames_out;
  if (folder.empty()) return link;
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error) throw Error("cannot create " + proto::printable(folder) + " (" + error.message() + ")");
  folder = std::filesystem::absolute(folder);
  return link;
}

class RemoteConnection : public Connection {
 public:
  explicit RemoteConnection(const LinkOptions& options)
      : options_(prepared(options)), links_{Link::open(options_)} {}

  const ServerInfo& server() const override { return link()->server(); }

  std::shared_ptr<Context> create_context(const ContextOptions& options) override {
    return std::make_shared<GlContext>(working_link(), options);
  }

  std::shared_ptr<Surface> create_surface(const SurfaceOptions& options) override {
    return std::make_shared<RemoteSurface>(working_link(), options);
  }

  Traffic traffic() const override {
    const Counters& counters = *options_.counters;
    return {counters.frames, counters.bytes_sent, counters.bytes_received, counters.round_trips};
  }

  std::shared_ptr<Link> link() const {
    const std::lock_guard lock(mutex_);
    return links_.back();
  }

 protected:
  virtual std::shared_ptr<Link> working_link() { return link(); }

  LinkOptions options_;
  mutable std::recursive_mutex mutex_;
  // The last is the one in use. What server() has returned for the others has to stay where it is.
  std::vector<std::shared_ptr<Link>> links_;
};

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
  if (!GlContext::all_are_robust()) end_process(reason);
  std::fprintf(stderr, "glrelay: %s; the program's contexts are reset\n", reason.c_str());
}

[[gnu::destructor]] void finish_process() {
  if (process->connection == nullptr) return;
  if (current_context != nullptr) current_context->stream.flush();
  process->connection->link()->wind_up();
  write_process_stats();
}

void forget_parent() {
  if (process->connection != nullptr) process->connection->abandon();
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

Credentials Credentials::from_environment() {
  using client::variable;
  return {variable("GLRELAY_TLS_CA"), variable("GLRELAY_TLS_NAME"), variable("GLRELAY_TLS_CERT"),
          variable("GLRELAY_TLS_KEY"), variable("GLRELAY_TOKEN_FILE")};
}

std::shared_ptr<Connection> connect(const Options& options) {
  return connect(options, Credentials::from_environment());
}

std::shared_ptr<Connection> connect(const Options& options, const Credentials& credentials) {
  return std::make_shared<client::RemoteConnection>(
      client::LinkOptions{options, credentials, client::map_counters(""), client::recording_paths()});
}

void check_server(const Options& options) { check_server(options, Credentials::from_environment()); }

void check_server(const Options& options, const Credentials& credentials) {
  const auto counters = client::map_counters("");
  const client::Channel probe({options.server, credentials}, *counters, true, {});
}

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

void* proc_address(const char* name) { return client::find_entry_point(name); }

}  // namespace glrelay
