// The server that a command uses: the one that it was given, or else one that it starts, here or over ssh.
#pragma once

#include <cstring>
#include <optional>

#include "cli/flags/server_choice.h"
#include "client_lib/link/transport/gate.h"
#include "os/process.h"
#include "proto/address.h"
#include "server/launch/private_server.h"

namespace glrelay::cli {

class ChosenServer {
 public:
  // `counters` is the file of a run's. Throws std::runtime_error.
  explicit ChosenServer(const ServerChoice& choice, int counters = -1) : way_(choice) {
    if (choice.address.empty()) own.emplace();
    if (proto::is_ssh_address(choice.address)) {
      own.emplace(os::PrivateFolder(),
                  std::vector<std::string>{os::own_program(), "ssh-end", "near", choice.address}, true);
    }
    if (own) way_ = {own->address(), {}};
    if (own || !choice.name.empty())
      client::open_gate(way_.address.substr(std::strlen("unix:")), own ? choice.address : choice.name,
                        counters);
  }

  const std::string& address() const { return way_.address; }
  const Credentials& credentials() const { return way_.credentials; }

  std::optional<server::PrivateServer> own;

 private:
  ServerChoice way_;
};

}  // namespace glrelay::cli
