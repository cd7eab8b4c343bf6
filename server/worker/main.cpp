// A worker: one process for one client, so that a driver's crash is that client's alone.
#include <sys/socket.h>
#include <unistd.h>

#include <filesystem>

#include "proto/protocol.h"
#include "proto/relay.pb.h"
#include "render_core/session.h"
#include "server/worker/worker_socket.h"

namespace glrelay::server {
namespace {

// Reads the front's messages, several at a time where they are small.
class Inbox {
 public:
  bool next(v1::ClientMessage& message) {
    uint32_t size = 0;
    if (!fill(sizeof size)) return false;
    std::memcpy(&size, buffer_.data() + start_, sizeof size);
    if (!fill(sizeof size + size)) return false;
    const bool parsed = message.ParseFromArray(buffer_.data() + start_ + sizeof size, static_cast<int>(size));
    start_ += sizeof size + size;
    if (!parsed) throw std::runtime_error("the client sent something that is no ClientMessage");
    return true;
  }

 private:
  bool fill(size_t wanted) {
    if (end_ - start_ >= wanted) return true;
    std::memmove(buffer_.data(), buffer_.data() + start_, end_ - start_);
    end_ -= std::exchange(start_, 0);
    if (buffer_.size() < wanted) buffer_.resize(wanted);
    while (end_ < wanted) {
      const ssize_t got = TEMP_FAILURE_RETRY(read(kWorkerSocket, buffer_.data() + end_, buffer_.size() - end_));
      if (got <= 0) return false;
      end_ += got;
    }
    return true;
  }

  std::vector<char> buffer_ = std::vector<char>(size_t{256} << 10);
  size_t start_ = 0;
  size_t end_ = 0;
};

void send_message(const v1::ServerMessage& message) {
  static std::vector<uint8_t> bytes;
  const auto size = static_cast<uint32_t>(message.ByteSizeLong());
  const size_t total = sizeof size + size;
  if (bytes.size() < total) bytes.resize(total);
  std::memcpy(bytes.data(), &size, sizeof size);
  message.SerializeWithCachedSizesToArray(bytes.data() + sizeof size);
  for (size_t at = 0; at < total;) {
    const ssize_t sent = TEMP_FAILURE_RETRY(send(kWorkerSocket, bytes.data() + at, total - at, MSG_NOSIGNAL));
    if (sent <= 0) _exit(0);  // The front has let this client go.
    at += sent;
  }
}

// Mesa offers program binaries only when it has a shader cache, but no client may leave anything for the next.
// So the cache is one file, which has no name any more once the driver has opened it.
std::unique_ptr<render::Backend> start_backend(const std::string& name) {
  std::string folder = std::filesystem::temp_directory_path() / "glrelay-cache-XXXXXX";
  const bool made = mkdtemp(folder.data()) != nullptr;
  setenv(made ? "MESA_SHADER_CACHE_DIR" : "MESA_SHADER_CACHE_DISABLE", made ? folder.c_str() : "true", 1);
  setenv("MESA_DISK_CACHE_SINGLE_FILE", "true", 1);
  const auto remove = [](const std::string* path) {
    std::error_code ignored;
    std::filesystem::remove_all(*path, ignored);
  };
  const std::unique_ptr<const std::string, decltype(remove)> removal(made ? &folder : nullptr, remove);
  return render::open_backend(name);
}

[[noreturn]] void serve(const std::string& backend_name) {
  const std::unique_ptr<render::Backend> backend = start_backend(backend_name);
  send_message({});
  render::Session session(*backend, {}, send_message);
  Inbox inbox;
  for (v1::ClientMessage message; inbox.next(message);) session.handle(message);
  _exit(0);  // Taking the driver apart would only cost time.
}

}  // namespace
}  // namespace glrelay::server

int main(int argc, char** argv) {
  if (argc != 2) {
    std::fputs("glrelay-worker is started by \"glrelay serve\"\n", stderr);
    return 2;
  }
  try {
    glrelay::server::serve(argv[1]);
  } catch (const std::exception& error) {
    glrelay::v1::ServerMessage message;
    const bool out_of_memory = dynamic_cast<const std::bad_alloc*>(&error) != nullptr;
    message.mutable_failure()->set_reason(out_of_memory ? "the client's worker ran out of memory"
                                                        : error.what());
    glrelay::server::send_message(message);
    _exit(1);
  }
}
