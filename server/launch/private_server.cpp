#include "server/launch/private_server.h"

#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>

#include "os/process.h"

namespace glrelay::server {

std::string server_program() {
  const std::filesystem::path program = os::private_folder() / "glrelay-server";
  if (!std::filesystem::exists(program))
    throw std::runtime_error(
        "the server is not installed here; install glrelay-server, or name a server with --server");
  return program;
}

PrivateServer::PrivateServer() {
  // A socket's path has to be short.
  const char* temporary = std::getenv("TMPDIR");
  const bool usable = temporary != nullptr && temporary[0] == '/' && std::string_view(temporary).size() < 64;
  folder_ = std::string(usable ? temporary : "/tmp") + "/glrelay-XXXXXX";
  if (mkdtemp(folder_.data()) == nullptr)
    throw std::system_error(errno, std::generic_category(), "cannot create " + folder_);
  try {
    start();
  } catch (...) {
    stop();
    throw;
  }
}

void PrivateServer::start() {
  const std::string program = server_program();
  const auto choice = [](const char* variable) {
    const char* value = std::getenv(variable);
    return value != nullptr && *value != '\0' ? value : "auto";
  };
  std::array<int, 2> output{};
  if (pipe2(output.data(), O_CLOEXEC) != 0)
    throw std::system_error(errno, std::generic_category(), "cannot make a pipe");
  pid_ = os::spawn({.arguments = {program, "--private", "--listen", address(), "--backend",
                                  choice("GLRELAY_BACKEND"), "--device", choice("GLRELAY_DEVICE")},
                    .descriptors = {output[1], output[1], STDERR_FILENO},
                    .death_signal = SIGTERM,
                    .own_process_group = true});
  close(output[1]);
  char first = 0;
  const bool listening = TEMP_FAILURE_RETRY(read(output[0], &first, 1)) == 1;
  close(output[0]);
  if (!listening) throw std::runtime_error("the private server did not start");
}

void PrivateServer::close_log() const {
  if (pid_ != 0) kill(pid_, SIGUSR1);
}

void PrivateServer::stop() {
  if (pid_ != 0) {
    kill(pid_, SIGTERM);
    TEMP_FAILURE_RETRY(waitpid(pid_, nullptr, 0));
  }
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

}  // namespace glrelay::server
