// glrelay-bridge: see bridge.h.
#include <deque>
#include <thread>

#include "client_lib/transport/bridge.h"
#include "proto/message_socket.h"

int main() {
  using namespace glrelay;
  proto::MessageSocket program(dup2(STDIN_FILENO, 3));
  if (daemon(1, 0) != 0) return 1;
  std::deque<std::string> texts;
  client::TransportOptions options{};
  for (const auto field : client::kOptionFields) {
    const std::optional<proto::Bytes> text = program.receive();
    if (!text) return 1;
    options.*field = texts.emplace_back(proto::as_text(*text)).c_str();
  }
  client::Transport* server = glrelay_open_transport(&options);
  server->start();
  std::thread([&] {
    while (const std::optional<proto::Bytes> message = program.receive()) {
      std::ranges::copy(*message, static_cast<std::byte*>(server->reserve(message->size())));
      server->send(false);
    }
    server->leave();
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
