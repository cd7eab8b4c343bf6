// glrelay-bridge: see bridge.h.
#include <string>
#include <thread>

#include "client_lib/transport/transport.h"
#include "proto/message_socket.h"

int main() {
  using namespace glrelay;
  proto::MessageSocket program(dup2(STDIN_FILENO, 3));
  if (daemon(1, 0) != 0) return 1;
  const std::optional<proto::Bytes> first = program.receive();
  if (!first) return 1;
  const std::string target(proto::as_text(*first));
  const client::TransportOptions options{target.c_str()};
  client::Transport* server = glrelay_open_transport(&options);
  server->start();
  std::thread([&] {
    while (const std::optional<proto::Bytes> message = program.receive()) {
      std::ranges::copy(*message, static_cast<std::byte*>(server->reserve(message->size())));
      server->send(false);
    }
    _exit(0);
  }).detach();
  const void* data = nullptr;
  for (size_t size = 0; server->receive(&data, &size);)
    program.send({static_cast<const std::byte*>(data), size});
  const client::Ending ending = server->finish();
  program.send({});
  program.send(proto::as_bytes((ending.reached_server ? "1" : "0") + std::string(ending.reason)));
  _exit(0);
}
