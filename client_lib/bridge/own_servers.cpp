#include "client_lib/bridge/own_servers.h"

#include "client_lib/link/transport/bridge.h"
#include "client_lib/link/transport/gate.h"
#include "client_lib/ways/login.h"
#include "os/variables.h"
#include "server/launch/private_server.h"

namespace glrelay::client {
namespace {

std::string socket_in(const std::string& target) { return target.starts_with("unix:") ? target.substr(5) : ""; }

// Slurm and Grid Engine, PBS, and LSF.
bool is_batch_job() {
  return os::variable("ENVIRONMENT") == "BATCH" || os::variable("PBS_ENVIRONMENT") == "PBS_BATCH" ||
         (!os::variable("LSB_JOBID").empty() && os::variable("LSB_INTERACTIVE").empty());
}

}  // namespace

std::optional<os::Descriptor> connect_for_grpc(const std::string& target) {
  const std::string path = socket_in(target);
  if (LoginWay::own().is_at(path)) return LoginWay::connect();
  if (has_gate(path) && !os::is_in_own_folder(path)) return connect_locally(path);
  // gRPC takes a path for a list, in which a comma cannot be escaped.
  os::Descriptor direct = path.find(',') != std::string::npos ? os::connect_to(path) : os::Descriptor();
  return direct ? std::optional(std::move(direct)) : std::nullopt;
}

std::string replace_login(std::string& target) {
  if (!LoginWay::own().is_at(socket_in(target)) || (!is_batch_job() && LoginWay::connect())) return "";
  const std::string why = is_batch_job() ? "a batch job may outlive the ssh login that it comes from"
                                         : "the ssh login that this program comes from cannot be reached";
  setenv("LD_LIBRARY_PATH", os::variable(kLibraryPathVariable).c_str(), 1);
  try {
    // It is never destroyed, and takes its folder along when it ends.
    static const auto* const own = new server::PrivateServer();
    target = own->address();
  } catch (const std::runtime_error& error) {
    throw std::runtime_error(why + ", and " + error.what());
  }
  return why + ", so the program is rendered on this machine";
}

}  // namespace glrelay::client
