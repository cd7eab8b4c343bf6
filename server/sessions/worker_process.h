// A worker as the server process sees it: a process, and a socket whose bytes are not trusted.
#pragma once

#include <grpcpp/support/byte_buffer.h>

#include <asio/io_context.hpp>
#include <asio/local/stream_protocol.hpp>
#include <functional>
#include <optional>

#include "os/descriptor.h"
#include "os/message_socket.h"
#include "server/settings/settings.h"
#include "server/worker/worker_messages.h"

namespace glrelay::server {

struct WorkerMessage {
  uint32_t kind;
  grpc::Slice bytes;

  std::string_view text() const { return {reinterpret_cast<const char*>(bytes.begin()), bytes.size()}; }
};

// Everything here, and every callback, runs on the I/O thread. One read and one write may be under way.
class WorkerProcess : public std::enable_shared_from_this<WorkerProcess> {
 public:
  // Gets the name of a call that the sandbox has denied, and perhaps its path.
  using OnDenial = std::function<void(const std::string&)>;

  // `variables` are for this worker alone. Throws std::system_error.
  static std::shared_ptr<WorkerProcess> start(asio::io_context& io, const Settings& settings,
                                              const std::string& device,
                                              const std::vector<std::string>& variables, OnDenial on_denial);
  explicit WorkerProcess(asio::io_context& io) : socket_(io), log_(io) {}

  pid_t pid() const { return pid_; }
  bool has_exited() const { return status_.has_value(); }

  struct Footprint {
    // What is the worker's own: not the libraries that all share, and not address space that it has not
    // written.
    uint64_t bytes = 0;
    uint64_t threads = 0;
  };
  // Nothing if the system does not say.
  std::optional<Footprint> footprint() const;

  // `done` gets nothing at the end of the stream.
  void read(std::function<void(std::optional<WorkerMessage>)> done);
  void write(const grpc::ByteBuffer& message, std::function<void(bool)> done);
  // Lets the worker finish what it has, and exit.
  void end_input();
  // Blocks until its driver has started or failed to, or until os::now() is `deadline`.
  void await_start(double deadline);
  void kill();
  // Stops it, or lets it go on.
  void hold(bool held);

  // Called with waitpid's status, at once if the worker has already exited.
  void when_exited(std::function<void(int)> handler);
  // From whoever reaps children.
  void exited(int status);

  // The file of proto/wire/shared_frames.h, for whoever shows its ticket; or null.
  const os::Descriptor* shared_file_for(const std::string& ticket) const;

  // Takes in what the worker has logged so far.
  void catch_up_on_log();

  // What it renders with, once it is ready.
  std::string renderer;

 private:
  void forward_log();
  // Does not wait. Returns how much there was, or -1 at the end.
  ssize_t read_log();

  asio::local::stream_protocol::socket socket_;
  asio::local::stream_protocol::socket log_;
  pid_t pid_ = 0;
  // /proc/PID/status. Under hidepid, it can no longer be opened once the worker has hidden its memory.
  os::Descriptor status_file_;
  // Only on a server at a Unix socket, and until the worker has exited.
  os::Descriptor shared_file_;
  std::string ticket_;
  bool is_held_ = false;
  std::optional<int> status_;
  std::function<void(int)> on_exit_;
  os::Envelope incoming_{};
  os::Envelope outgoing_{0, kFromClient};
  double arrived_ = 0;
  std::vector<grpc::Slice> writing_;
  OnDenial on_denial_;
  // The start of a line.
  std::string unlogged_;
  size_t logged_ = 0;
};

}  // namespace glrelay::server
