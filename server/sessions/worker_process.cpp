#include "server/sessions/worker_process.h"

#include <spdlog/spdlog.h>

#include <asio/read.hpp>
#include <asio/write.hpp>
#include <fstream>

#include "os/printable.h"
#include "os/process.h"
#include "proto/protocol.h"

namespace glrelay::server {
namespace {

constexpr size_t kMaxLoggedBytes = 16384;

// Only what configures the driver or the run-time is passed on. The server's environment may hold secrets.
std::vector<std::string> worker_environment() {
  std::vector<std::string> kept;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view variable = *entry;
    for (const char* prefix : {"MESA_", "EGL_LOG_LEVEL=", "LIBGL_", "GALLIUM_", "LP_",
                               "LD_LIBRARY_PATH=", "TMPDIR=", "ASAN_", "UBSAN_", "TSAN_"}) {
      if (variable.starts_with(prefix)) kept.emplace_back(variable);
    }
  }
  // Where Mesa does not hand out zeros by itself.
  kept.emplace_back("radeonsi_zerovram=true");
  return kept;
}

// Returns the worker's end.
asio::local::stream_protocol::socket connect_pair(asio::local::stream_protocol::socket& ours) {
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0)
    throw std::system_error(errno, std::generic_category());
  ours.assign({}, ends[0]);
  asio::local::stream_protocol::socket theirs(ours.get_executor(), {}, ends[1]);
  for (auto* socket : {&ours, &theirs})
    socket->set_option(asio::socket_base::send_buffer_size(proto::kChunkBytes));
  return theirs;
}

}  // namespace

std::shared_ptr<WorkerProcess> WorkerProcess::start(asio::io_context& io, const Settings& settings) {
  auto worker = std::make_shared<WorkerProcess>(io);
  auto socket = connect_pair(worker->socket_);
  auto log = connect_pair(worker->log_);
  const Limits& limits = settings.limits;
  worker->pid_ = os::spawn(
      {.arguments = {os::private_folder() / "glrelay-worker", settings.backend, std::to_string(limits.contexts),
                     std::to_string(limits.surfaces), std::to_string(limits.surface_size),
                     std::to_string(limits.memory), std::to_string(limits.batch_time),
                     settings.http ? "1" : "0"},
       .environment = worker_environment(),
       .descriptors = {log.native_handle(), log.native_handle(), log.native_handle(), socket.native_handle()},
       .own_process_group = true});
  worker->forward_log();
  return worker;
}

void WorkerProcess::forward_log() {
  log_.async_read_some(asio::buffer(log_text_),
                       [self = shared_from_this()](asio::error_code error, size_t size) {
                         if (error) return;
                         std::string_view text(self->log_text_.data(), size);
                         if (text.ends_with('\n')) text.remove_suffix(1);
                         if ((self->logged_ += size) <= kMaxLoggedBytes)
                           spdlog::warn("worker {} says: {}", self->pid_, os::printable(text, size));
                         self->forward_log();
                       });
}

WorkerProcess::Footprint WorkerProcess::footprint() const {
  Footprint footprint;
  if (status_) return footprint;
  std::ifstream status("/proc/" + std::to_string(pid_) + "/status");
  for (std::string line; std::getline(status, line);) {
    const auto number = [&] { return std::strtoull(line.c_str() + line.find(':') + 1, nullptr, 10); };
    for (const char* kind : {"RssAnon:", "RssShmem:", "VmPTE:", "VmSwap:"})
      footprint.bytes += line.starts_with(kind) ? 1024 * number() : 0;
    if (line.starts_with("Threads:")) footprint.threads = number();
  }
  return footprint;
}

void WorkerProcess::read(std::function<void(std::optional<WorkerMessage>)> done) {
  asio::async_read(
      socket_, asio::buffer(&incoming_, sizeof incoming_),
      [self = shared_from_this(), done = std::move(done)](asio::error_code error, size_t /*size*/) mutable {
        if (error || self->incoming_.size > proto::kMaxMessageBytes) return done(std::nullopt);
        grpc::Slice message(grpc_slice_malloc_large(self->incoming_.size), grpc::Slice::STEAL_REF);
        const auto buffer = asio::buffer(const_cast<uint8_t*>(message.begin()), message.size());
        const auto all_at_once = [](asio::error_code failed, size_t /*size*/) {
          return failed ? 0 : proto::kMaxMessageBytes;
        };
        asio::async_read(
            self->socket_, buffer, all_at_once,
            [self, message, done = std::move(done)](asio::error_code failed, size_t /*size*/) {
              done(failed ? std::nullopt : std::optional(WorkerMessage{self->incoming_.kind, message}));
            });
      });
}

void WorkerProcess::write(const grpc::ByteBuffer& message, std::function<void(bool)> done) {
  outgoing_.size = message.Length();
  writing_.clear();
  if (outgoing_.size > 0) message.Dump(&writing_);
  std::vector<asio::const_buffer> buffers = {asio::buffer(&outgoing_, sizeof outgoing_)};
  for (const grpc::Slice& slice : writing_) buffers.emplace_back(slice.begin(), slice.size());
  const auto all_at_once = [](asio::error_code failed, size_t /*size*/) {
    return failed ? 0 : proto::kMaxMessageBytes;
  };
  asio::async_write(
      socket_, buffers, all_at_once,
      [self = shared_from_this(), done = std::move(done)](asio::error_code error, size_t /*size*/) {
        self->writing_.clear();
        done(!error);
      });
}

void WorkerProcess::end_input() {
  asio::error_code ignored;
  socket_.shutdown(asio::socket_base::shutdown_send, ignored);
}

void WorkerProcess::kill() {
  // Until it has been reaped, the id cannot be another process's.
  if (!status_) ::kill(pid_, SIGKILL);
}

void WorkerProcess::when_exited(std::function<void(int)> handler) {
  if (status_) return handler(*status_);
  on_exit_ = std::move(handler);
}

void WorkerProcess::exited(int status) {
  status_ = status;
  if (on_exit_) std::exchange(on_exit_, nullptr)(status);
}

}  // namespace glrelay::server
