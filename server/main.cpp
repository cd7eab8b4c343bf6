// `glrelay serve`: puts the parts of the server together, and takes them apart on SIGTERM.
#include <malloc.h>
#include <spdlog/sinks/stdout_sinks.h>
#include <spdlog/spdlog.h>

#include <asio/executor_work_guard.hpp>
#include <filesystem>

#include "server/admission.h"
#include "server/command_line.h"

namespace glrelay::server {
namespace {

void serve(const Settings& settings) {
  asio::io_context io(1);
  asio::signal_set stop_signals(io, SIGTERM, SIGINT);
  WorkerPool workers(io, settings);
  Admission admission(io, settings, workers);
  GrpcFront front(io, settings, [&](const std::shared_ptr<Stream>& stream) { admission.consider(stream); });
  if (!settings.listen.is_local())
    spdlog::warn("anyone who can reach {} can run code in the driver as this user", front.address().text());
  std::string failure;
  const auto stop = [&] {
    admission.end_all("the server is shutting down");
    workers.stop();
    front.stop([&] { io.stop(); });
  };
  // Whoever started the server can wait for this line, and learn the port from it.
  const auto announce = [&] {
    std::printf("listening on %s\n", front.address().text().c_str());
    std::fflush(stdout);
  };

  // A private server's program starts while the worker does, and hears from the session if that fails.
  if (settings.is_private) announce();
  workers.warm_up([&](const std::string& reason) {
    if (settings.is_private) return;
    failure = reason;
    if (!failure.empty()) return stop();
    announce();
  });
  stop_signals.async_wait([&](asio::error_code /*error*/, int /*signal*/) {
    spdlog::info("shutting down");
    stop();
  });
  const auto keep_running = asio::make_work_guard(io);
  io.run();
  if (!failure.empty()) throw std::runtime_error(failure);
}

}  // namespace
}  // namespace glrelay::server

int main(int argc, char** argv) {
  using namespace glrelay::server;
  try {
    const Settings settings = read_command_line(argc, argv);
    std::signal(SIGPIPE, SIG_IGN);
    // Every frame passes through a buffer of its own. Handing those back to the kernel costs page faults.
    mallopt(M_MMAP_THRESHOLD, 8 << 20);
    mallopt(M_TRIM_THRESHOLD, 16 << 20);
    spdlog::set_default_logger(spdlog::stderr_logger_mt("glrelay"));
    spdlog::set_pattern(settings.is_private ? "glrelay: %v" : "%Y-%m-%dT%H:%M:%S.%e %l %v");
    spdlog::set_level(settings.is_private ? spdlog::level::warn : spdlog::level::info);
    serve(settings);
    if (settings.is_private) rmdir(std::filesystem::path(settings.listen.path).parent_path().c_str());
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "glrelay: %s\n", error.what());
    return 1;
  }
}
