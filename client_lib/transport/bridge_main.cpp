// glrelay-bridge: see bridge.h.
#include <deque>
#include <thread>

#include "client_lib/transport/bridge.h"
#include "os/message_socket.h"
#include "proto/wire/reader.h"

int main() {
  using namespace glrelay;
  os::MessageSocket program(dup2(STDIN_FILENO, 3));
  if (daemon(1, 0) != 0) return 1;
  std::deque<std::string> texts;
  client::TransportOptions options{};
  for (const auto field : client::kOptionFields) {
    const auto text = program.receive();
    if (!text) return 1;
    options.*field = texts.emplace_back(proto::as_text(text->bytes)).c_str();
  }
  client::Transport* server = glrelay_open_transport(&options);
  server->start();
  std::thread([&] {
    while (const auto message = program.receive()) {
      std::ranges::copy(message->bytes, static_cast<std::byte*>(server->reserve(message->bytes.size())));
      server->send(false);
    }
    server->leave();
    _exit(0);
  }).detach();
  const void* data = nullptr;
  for (size_t size = 0; server->receive(&data, &size);)
    program.send(client::kRelayed, {static_cast<const std::byte*>(data), size});
  const client::Ending ending = server->finish();
  program.send(ending.reached_server ? client::kEndedByServer : client::kEndedByNetwork,
               proto::as_bytes(ending.reason));
  _exit(0);
}
