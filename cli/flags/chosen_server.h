// The server that a command uses: the one that it was given, or else one that it starts, here or over ssh.
#pragma once

#include <filesystem>
#include <optional>

#include "cli/flags/server_choice.h"
#include "proto/address.h"
#include "server/launch/private_server.h"

namespace glrelay::cli {

class ChosenServer {
 public:
  // Throws std::runtime_error.
  explicit ChosenServer(const ServerChoice& choice) : way_(choice) {
    if (choice.address.empty()) own.emplace();
    if (proto::is_ssh_address(choice.address)) {
      own.emplace(os::PrivateFolder(),
                  std::vector<std::string>{std::filesystem::read_symlink("/proc/self/exe"), "ssh-end", "near",
                                           choice.address},
                  true);
    }
    if (own) way_ = {own->address(), {}};
  }

  const std::string& address() const { return way_.address; }
  const Credentials& credentials() const { return way_.credentials; }

  std::optional<server::PrivateServer> own;

 private:
  ServerChoice way_;
};

}  // namespace glrelay::cli
