#include "server/launch/private_server.h"

#include <sys/wait.h>
#include <unistd.h>

#include "os/job_signals.h"
#include "os/process.h"
#include "os/variables.h"

namespace glrelay::server {

std::string server_program() {
  const std::filesystem::path program = os::private_folder() / "glrelay-server";
  if (!std::filesystem::exists(program))
    throw std::runtime_error(
        "the server is not installed here; install glrelay-server, or name a server with --server");
  return program;
}

std::vector<std::string> server_command() {
  return {server_program(), "--private",
          "--backend",      os::variable("GLRELAY_BACKEND", "auto"),
          "--device",       os::variable("GLRELAY_DEVICE", "auto")};
}

PrivateServer::PrivateServer(os::PrivateFolder folder, std::vector<std::string> command, bool may_use_terminal)
    : folder_(std::move(folder)) {
  command.insert(command.end(), {"--listen", address()});
  auto [output, its_output] = os::make_pipe();
  std::vector<int> blocked = os::job_signals();
  blocked.push_back(SIGTSTP);
  pid_ = os::spawn({.arguments = command,
                    .descriptors = {its_output.get(), its_output.get(), STDERR_FILENO},
                    .death_signal = os::stop_signal(),
                    .own_process_group = !may_use_terminal,
                    .blocked_signals = blocked});
  its_output = {};
  std::string line;
  for (char next = 0; TEMP_FAILURE_RETRY(read(output.get(), &next, 1)) == 1 && next != '\n';) line += next;
  if (line.starts_with("listening")) return;
  stop();
  throw std::runtime_error(line.empty() ? "the private server did not start" : line);
}

void PrivateServer::close_log() const {
  if (pid_ != 0) kill(pid_, os::close_log_signal());
}

void PrivateServer::stop() const {
  if (pid_ == 0) return;
  kill(pid_, os::stop_signal());
  os::wait_for(pid_);
}

}  // namespace glrelay::server
