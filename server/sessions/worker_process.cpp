#include "server/sessions/worker_process.h"

#include <fcntl.h>
#include <poll.h>
#include <spdlog/spdlog.h>

#include <asio/read.hpp>
#include <asio/write.hpp>
#include <sstream>

#include "os/clock.h"
#include "os/job_signals.h"
#include "os/local_sockets.h"
#include "os/printable.h"
#include "os/process.h"
#include "os/random.h"
#include "os/sharing/sealed_memory.h"
#include "proto/protocol.h"
#include "proto/wire/shared_frames.h"
#include "server/calls/tokens.h"
#include "server/sessions/worker_environment.h"
#include "server/worker/sandbox/denials.h"

namespace glrelay::server {
namespace {

constexpr size_t kMaxLoggedBytes = 16384;
constexpr size_t kLongestLine = 1024;
// Mesa says this of each of its options that a variable sets, and the server sets some itself.
constexpr std::string_view kMesaOptionNotice = "ATTENTION: default value of option ";

// Returns the worker's end.
asio::local::stream_protocol::socket connect_pair(asio::local::stream_protocol::socket& ours) {
  auto [near, far] = os::make_socket_pair();
  ours.assign({}, near.release());
  asio::local::stream_protocol::socket theirs(ours.get_executor(), {}, far.release());
  for (auto* socket : {&ours, &theirs})
    socket->set_option(asio::socket_base::send_buffer_size(proto::kChunkBytes));
  return theirs;
}

}  // namespace

std::shared_ptr<WorkerProcess> WorkerProcess::start(asio::io_context& io, const Settings& settings,
                                                    const std::string& device,
                                                    const std::vector<std::string>& variables,
                                                    OnDenial on_denial) {
  auto worker = std::make_shared<WorkerProcess>(io);
  worker->on_denial_ = std::move(on_denial);
  auto socket = connect_pair(worker->socket_);
  auto log = connect_pair(worker->log_);
  if (!settings.listen.path.empty()) worker->shared_file_ = os::make_sealed_file(proto::kSharedBytes);
  if (worker->shared_file_) worker->ticket_ = os::random_key();
  asio::write(worker->log_, asio::buffer(worker->ticket_));
  std::vector<int> descriptors = {log.native_handle(), log.native_handle(), log.native_handle(),
                                  socket.native_handle(),
                                  worker->shared_file_ ? worker->shared_file_.get() : log.native_handle()};
  asio::local::stream_protocol::socket screen(io);
  if (!settings.screen.empty()) {
    screen.connect(settings.screen);
    screen.set_option(asio::socket_base::send_buffer_size(proto::kChunkBytes));
    descriptors.push_back(screen.native_handle());
  }
  const Limits& limits = settings.limits;
  worker->pid_ = os::spawn({.arguments = {os::private_folder() / "glrelay-worker", settings.backend, device,
                                          std::to_string(limits.contexts), std::to_string(limits.surfaces),
                                          std::to_string(limits.surface_size), std::to_string(limits.memory),
                                          std::to_string(limits.batch_time), settings.http ? "1" : "0",
                                          screen.is_open() ? "1" : "0"},
                            .environment = worker_environment(variables),
                            .descriptors = descriptors,
                            .own_process_group = true,
                            .blocked_signals = os::job_signals()});
  worker->status_file_ =
      os::Descriptor(open(("/proc/" + std::to_string(worker->pid_) + "/status").c_str(), O_RDONLY | O_CLOEXEC));
  // The worker waits for this.
  shutdown(worker->log_.native_handle(), SHUT_WR);
  worker->forward_log();
  return worker;
}

void WorkerProcess::forward_log() {
  log_.async_wait(asio::socket_base::wait_read, [self = shared_from_this()](asio::error_code error) {
    if (!error && self->read_log() >= 0) self->forward_log();
  });
}

ssize_t WorkerProcess::read_log() {
  std::array<char, kLongestLine> bytes{};
  const ssize_t size = recv(log_.native_handle(), bytes.data(), bytes.size(), MSG_DONTWAIT);
  if (size < 0 && errno == EAGAIN) return 0;
  unlogged_.append(bytes.data(), std::max<ssize_t>(size, 0));
  if (size <= 0 || (unlogged_.size() > kLongestLine && unlogged_.find('\n') == std::string::npos))
    unlogged_ += '\n';
  std::string text;
  for (size_t end = 0; (end = unlogged_.find('\n')) != std::string::npos; unlogged_.erase(0, end + 1)) {
    const std::string_view line = std::string_view(unlogged_).substr(0, end);
    if (line.starts_with(kDenialPrefix)) {
      on_denial_(os::printable(line.substr(kDenialPrefix.size())));
    } else if (!line.empty() && !line.starts_with(kMesaOptionNotice)) {
      (text += text.empty() ? "" : "\n") += line;
    }
  }
  if (!text.empty() && (logged_ += text.size()) <= kMaxLoggedBytes)
    spdlog::warn("worker {} says: {}", pid_, os::printable(text, text.size()));
  return size > 0 ? size : -1;
}

void WorkerProcess::catch_up_on_log() {
  for (size_t total = 0; total < kMaxLoggedBytes;) {
    const ssize_t size = read_log();
    if (size <= 0) return;
    total += size;
  }
}

std::optional<WorkerProcess::Footprint> WorkerProcess::footprint() const {
  Footprint footprint;
  if (status_) return footprint;
  std::array<char, 16384> bytes{};
  const std::string text(bytes.data(),
                         std::max<ssize_t>(pread(status_file_.get(), bytes.data(), bytes.size(), 0), 0));
  // The /proc of another PID namespace has another process under this number.
  const bool is_ours = text.find("\nPPid:\t" + std::to_string(getpid()) + "\n") != std::string::npos;
  if (!is_ours || text.find("\nRssAnon:") == std::string::npos) return std::nullopt;
  std::istringstream status(text);
  for (std::string line; std::getline(status, line);) {
    const auto number = [&] { return std::strtoull(line.c_str() + line.find(':') + 1, nullptr, 10); };
    for (const char* kind : {"RssAnon:", "VmPTE:", "VmSwap:"})
      footprint.bytes += line.starts_with(kind) ? 1024 * number() : 0;
    // A worker can hide shared pages from its own count, by dropping them from its page tables.
    if (line.starts_with("RssShmem:"))
      footprint.bytes += std::max<uint64_t>(1024 * number(), os::bytes_in_use(shared_file_));
    if (line.starts_with("Threads:")) footprint.threads = number();
  }
  return footprint;
}

const os::Descriptor* WorkerProcess::shared_file_for(const std::string& ticket) const {
  return shared_file_ && is_same_secret(ticket_, ticket) ? &shared_file_ : nullptr;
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
  arrived_ = os::now();
  outgoing_.size = sizeof arrived_ + message.Length();
  writing_.clear();
  if (message.Length() > 0) message.Dump(&writing_);
  std::vector<asio::const_buffer> buffers = {asio::buffer(&outgoing_, sizeof outgoing_),
                                             asio::buffer(&arrived_, sizeof arrived_)};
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

void WorkerProcess::await_start(double deadline) {
  if (status_ || !renderer.empty()) return;
  pollfd first_message{socket_.native_handle(), POLLIN, 0};
  TEMP_FAILURE_RETRY(poll(&first_message, 1, static_cast<int>(1000 * std::max(deadline - os::now(), 0.0))));
}

void WorkerProcess::kill() {
  // Until it has been reaped, the id cannot be another process's.
  if (!status_) ::kill(pid_, SIGKILL);
}

void WorkerProcess::hold(bool held) {
  if (!status_ && std::exchange(is_held_, held) != held) ::kill(pid_, held ? SIGSTOP : SIGCONT);
}

void WorkerProcess::when_exited(std::function<void(int)> handler) {
  if (status_) return handler(*status_);
  on_exit_ = std::move(handler);
}

void WorkerProcess::exited(int status) {
  status_ = status;
  // A client that kept the file would otherwise keep memory that counts as the server's.
  if (shared_file_) os::empty_file(std::exchange(shared_file_, {}), proto::kSharedBytes);
  if (on_exit_) std::exchange(on_exit_, nullptr)(status);
}

}  // namespace glrelay::server
