// `glrelay serve`: puts the parts of the server together, and takes them apart on a signal.
#include <malloc.h>
#include <spdlog/spdlog.h>
#include <sys/resource.h>

#include <asio/executor_work_guard.hpp>
#include <asio/post.hpp>
#include <filesystem>
#include <future>

#include "os/job_signals.h"
#include "os/process.h"
#include "server/calls/local_user.h"
#include "server/settings/command_line.h"
#include "server/settings/logging.h"
#include "server/watching/http_front.h"
#include "server/watching/services.h"

namespace glrelay::server {
namespace {

class Server {
 public:
  explicit Server(const Settings& settings) : settings_(settings) {
    if (access_.get()->goes_by_user() && (settings.listen.path.empty() || settings.http))
      check_users_can_be_told();
    if (settings.http)
      http_.emplace(*settings.http, access_, [this](const Sight& sight) { return look(sight); });
    for (const int signal :
         settings.is_private ? std::vector{os::stop_signal()} : std::vector{SIGTERM, SIGINT, SIGHUP})
      signals_.add(signal);
  }

  void run() {
    // A private server's program starts while the worker does, and hears from the session if that fails.
    if (settings_.is_private) announce();
    workers_.warm_up([this](const std::string& reason) {
      if (settings_.is_private) return;
      failure_ = reason;
      failure_.empty() ? announce() : stop();
    });
    wait_for_signal();
    const auto keep_running = asio::make_work_guard(io_);
    io_.run();
    if (!failure_.empty()) throw std::runtime_error(failure_);
  }

 private:
  // Whoever started the server can wait for the first line, and learn the ports.
  void announce() {
    if (http_) spdlog::info("the status page is at {}", http_->url());
    std::printf("listening on %s\n", front_.address().text().c_str());
    std::fflush(stdout);
  }

  void wait_for_signal() {
    signals_.async_wait([this](asio::error_code cancelled, int signal) {
      if (cancelled) return;
      if (signal == SIGHUP) return reload(), wait_for_signal();
      if (signal == SIGINT || admission_.is_draining() || settings_.limits.drain_time == 0) return stop();
      spdlog::info("draining, for at most {} s", settings_.limits.drain_time);
      wait_for_signal();
      drain_deadline_.expires_after(std::chrono::seconds(settings_.limits.drain_time));
      drain_deadline_.async_wait([this](asio::error_code /*cancelled*/) { stop(); });
      admission_.drain([this] { drain_deadline_.cancel(); });
    });
  }

  void reload() try {
    access_.reload();
    admission_.review_access();
    spdlog::info("reloaded the tokens and the certificates");
  } catch (const std::runtime_error& error) {
    spdlog::error("cannot reload, and keeping the old tokens and certificates: {}", error.what());
  }

  void stop() {
    if (std::exchange(stopping_, true)) return;
    if (failure_.empty()) spdlog::info("shutting down");
    admission_.end_all("the server is shutting down");
    workers_.stop();
    front_.stop([this] { io_.stop(); });
  }

  // From the HTTP server's threads.
  std::optional<ServerView> look(const Sight& sight) {
    const auto view = std::make_shared<std::promise<ServerView>>();
    std::future<ServerView> seen = view->get_future();
    asio::post(io_, [this, view, sight] { view->set_value(admission_.view(sight)); });
    if (seen.wait_for(std::chrono::seconds(2)) == std::future_status::timeout) return std::nullopt;
    return seen.get();
  }

  const Settings& settings_;
  CurrentAccess access_{settings_.access};
  asio::io_context io_{1};
  asio::signal_set signals_{io_};
  asio::steady_timer drain_deadline_{io_};
  WorkerPool workers_{io_, settings_};
  Admission admission_{io_, settings_, access_, workers_};
  Services services_{admission_, access_};
  GrpcFront front_{io_, settings_, access_,
                   [this](const std::shared_ptr<IncomingCall>& stream) { services_.route(stream); },
                   std::bind_front(&Admission::shared_file_for, &admission_)};
  std::optional<HttpFront> http_;
  std::string failure_;
  bool stopping_ = false;
};

void prepare_process(const Settings& settings) {
  // The last two are a scheduler's warnings.
  for (const int signal : {SIGPIPE, SIGUSR1, SIGUSR2}) std::signal(signal, SIG_IGN);
  if (settings.is_private) os::close_log_at(os::close_log_signal());
  // gRPC would write a peer's text to the log as it is, and a line for each failed handshake.
  setenv("GRPC_VERBOSITY", "NONE", 0);
  // Every frame passes through a buffer of its own. Handing those back to the kernel costs page faults.
  mallopt(M_MMAP_THRESHOLD, 8 << 20);
  mallopt(M_TRIM_THRESHOLD, 16 << 20);
  // A client takes three descriptors, and the usual soft limit is 1024.
  rlimit files{};
  getrlimit(RLIMIT_NOFILE, &files);
  files.rlim_cur = files.rlim_max;
  setrlimit(RLIMIT_NOFILE, &files);
}

}  // namespace
}  // namespace glrelay::server

int main(int argc, char** argv) {
  using namespace glrelay::server;
  bool logs_json = false;
  try {
    const Settings settings = read_command_line(argc, argv);
    prepare_process(settings);
    start_log(settings);
    logs_json = settings.json_log;
    Server(settings).run();
    if (!settings.screen.empty()) unlink(settings.screen.c_str());
    if (settings.is_private) rmdir(std::filesystem::path(settings.listen.path).parent_path().c_str());
    return 0;
  } catch (const std::exception& error) {
    logs_json ? spdlog::error("{}", error.what()) : void(std::fprintf(stderr, "glrelay: %s\n", error.what()));
    return 1;
  }
}
