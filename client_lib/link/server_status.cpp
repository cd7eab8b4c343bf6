#include "client_lib/link/server_status.h"

#include <future>

#include "os/printable.h"
#include "proto/protocol.h"

namespace glrelay::client {

v1::StatusReport ask_status(const Endpoint& endpoint) {
  const TransportPointer transport = endpoint.open(proto::kStatusMethod);
  std::future<v1::StatusReport> answer = std::async(std::launch::async, [&] {
    v1::StatusReport report;
    bool answered = false;
    bool understood = false;
    try {
      transport->start();
      if (transport->reserve(0) != nullptr) transport->send(false);
      const std::optional<Received> received = transport->receive();
      answered = received.has_value();
      understood = answered && report.ParseFromArray(received->message.data(), received->message.size());
    } catch (const Error&) {
      transport->finish();
      throw;
    }
    const Ending ending = transport->finish();
    if (!answered && !ending.reached_server) throw Error(endpoint.describe(ending, false));
    if (!understood)
      throw Error("the server at " + endpoint.name() +
                  " gives no status: " + (answered ? "its answer is damaged" : os::printable(ending.reason)));
    return report;
  });
  if (answer.wait_for(std::chrono::seconds(4)) == std::future_status::ready) return answer.get();
  transport->cancel();
  throw Error(endpoint.no_answer());
}

}  // namespace glrelay::client
