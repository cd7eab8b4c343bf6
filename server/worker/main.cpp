// A worker: one process for one client, so that a driver's crash is that client's alone.
#include <malloc.h>
#include <unistd.h>

#include <filesystem>

#include "proto/message_socket.h"
#include "proto/relay.pb.h"
#include "render_core/session.h"
#include "server/worker/worker_socket.h"

namespace glrelay::server {
namespace {

proto::MessageSocket front(kWorkerSocket);

void send_message(proto::Bytes head, proto::Bytes tail = {}) {
  std::ranges::copy(head, static_cast<std::byte*>(front.reserve(head.size())));
  if (!front.send(tail)) _exit(0);  // The front has let this client go.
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
  v1::ClientMessage message;
  while (const std::optional<proto::Bytes> bytes = front.receive()) {
    if (!message.ParseFromArray(bytes->data(), static_cast<int>(bytes->size())))
      throw std::runtime_error("the client sent something that is no ClientMessage");
    session.handle(message);
  }
  session.finish();
  _exit(0);  // Taking the driver apart would only cost time.
}

}  // namespace
}  // namespace glrelay::server

int main(int argc, char** argv) {
  if (argc != 2) {
    std::fputs("glrelay-worker is started by \"glrelay serve\"\n", stderr);
    return 2;
  }
  // Large buffers come and go with every message. Handing them back to the kernel each time costs page faults.
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 128 << 20);
  try {
    glrelay::server::serve(argv[1]);
  } catch (const std::exception& error) {
    glrelay::v1::ServerMessage message;
    const bool out_of_memory = dynamic_cast<const std::bad_alloc*>(&error) != nullptr;
    message.mutable_failure()->set_reason(out_of_memory ? "the client's worker ran out of memory"
                                                        : error.what());
    glrelay::server::send_message(glrelay::proto::as_bytes(message.SerializeAsString()));
    _exit(1);
  }
}
