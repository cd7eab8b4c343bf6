#include "client_lib/link/transport/gate.h"

#include <fstream>
#include <sstream>

#include "os/local_sockets.h"
#include "os/passed_descriptor.h"
#include "os/random.h"
#include "os/variables.h"

namespace glrelay::client {
namespace {

constexpr const char* kGateVariable = "GLRELAY_GATE";
constexpr const char* kNameVariable = "GLRELAY_SERVER_NAME";
constexpr int kGatePatience = 2;
enum Wish : char { kServer = 'S', kCounters = 'C' };

std::string machine_id() {
  std::string id = "unknown";
  std::ifstream("/proc/sys/kernel/random/boot_id") >> id;
  return id;
}

struct Gate {
  std::string machine;
  std::string name;
  // The caller shows the first, and the gate the second.
  std::string key;
  std::string answer;
  std::string path;

  static Gate from_environment() {
    Gate gate;
    std::istringstream words(os::variable(kGateVariable));
    std::getline(words >> gate.machine >> gate.name >> gate.key >> gate.answer >> std::ws, gate.path, '\0');
    return gate;
  }

  std::string socket() const { return '\0' + ("glrelay-gate-" + name); }

  os::Descriptor ask(Wish wish) const {
    // On another machine, anyone could listen under this name, and would learn the key.
    if (const std::string here = machine_id(); path.empty() || (here != machine && here != "unknown"))
      return {};
    const os::Descriptor gate = os::connect_to(socket(), kGatePatience);
    const std::string request = key + static_cast<char>(wish);
    if (send(gate.get(), request.data(), request.size(), MSG_NOSIGNAL) != std::ssize(request)) return {};
    os::Descriptor given = os::PassedDescriptor::receive(gate.get()).first;
    return shows(gate, answer) ? std::move(given) : os::Descriptor();
  }

  void serve(const os::Descriptor& caller, int counters) const {
    os::limit_waits(caller, kGatePatience);
    char wish = 0;
    if (!shows(caller, key) || recv(caller.get(), &wish, 1, 0) != 1) return;
    os::PassedDescriptor::send(caller.get(),
                               wish == kCounters ? os::Descriptor(dup(counters)) : os::connect_to(path));
    send(caller.get(), answer.data(), answer.size(), MSG_NOSIGNAL);
  }

  // It takes the same time wherever the two differ.
  static bool shows(const os::Descriptor& peer, const std::string& secret) {
    std::string shown(secret.size(), '\0');
    TEMP_FAILURE_RETRY(recv(peer.get(), shown.data(), shown.size(), MSG_WAITALL));
    int difference = 0;
    for (size_t at = 0; at < secret.size(); ++at) difference |= shown[at] ^ secret[at];
    return difference == 0;
  }
};

}  // namespace

void open_gate(const std::string& path, const std::string& name, int counters) {
  const Gate gate{machine_id(), os::hex(os::random_number()), os::random_key(), os::random_key(), path};
  os::greet_each(os::listen_at(gate.socket()), [gate, counters](const os::Descriptor& caller) {
    return gate.serve(caller, counters), nullptr;
  });
  setenv(kGateVariable,
         (gate.machine + " " + gate.name + " " + gate.key + " " + gate.answer + " " + path).c_str(), 1);
  setenv(kNameVariable, name.c_str(), 1);
}

bool has_gate(const std::string& path) { return !path.empty() && Gate::from_environment().path == path; }

std::string server_name_of(const std::string& path) {
  return has_gate(path) ? os::variable(kNameVariable) : "";
}

os::Descriptor connect_locally(const std::string& path, int seconds) {
  if (!has_gate(path) || os::is_in_own_folder(path)) return os::connect_to(path, seconds);
  os::Descriptor server = Gate::from_environment().ask(kServer);
  os::limit_waits(server, seconds);
  return server;
}

os::Descriptor counters_from_gate() { return Gate::from_environment().ask(kCounters); }

}  // namespace glrelay::client
