#include "cli/ssh/ends.h"

#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <csignal>
#include <filesystem>

#include "cli/ssh/login.h"
#include "cli/ssh/remote_program.h"
#include "cli/ssh/tunnel.h"
#include "os/process.h"
#include "os/variables.h"
#include "server/launch/private_server.h"

namespace glrelay::cli {
namespace {

using Words = std::vector<std::string>;

// The descriptor can be read once the process has been told to end. It then still cleans up.
os::Descriptor catch_signals() {
  std::signal(SIGPIPE, SIG_IGN);
  sigset_t signals;
  sigemptyset(&signals);
  for (const int signal : {SIGTERM, SIGHUP, SIGINT}) sigaddset(&signals, signal);
  sigprocmask(SIG_BLOCK, &signals, nullptr);
  return os::Descriptor(signalfd(-1, &signals, SFD_CLOEXEC));
}

void greet(const std::string& text) {
  std::printf("\n%s%s\n", std::string(kGreeting).c_str(), text.c_str());
  std::fflush(stdout);
}

std::vector<os::Descriptor> listen_in(const std::string& folder, const Words& names) {
  std::vector<os::Descriptor> listeners;
  for (const std::string& name : names)
    listeners.push_back(os::listen_at(std::filesystem::path(folder) / name));
  return listeners;
}

// Here, for --server ssh://. It behaves as a private server does.
int stand_in_for_server(const Destination& destination, const std::filesystem::path& socket) {
  // An ssh that stays in the background, to share its connection, is no process of the program's.
  prctl(PR_SET_CHILD_SUBREAPER, 1);
  os::close_log_at(SIGUSR1);
  try {
    // Until the login has succeeded, a signal ends this process at once, and the folder should not stay behind.
    static const std::string& folder = *new std::string(socket.parent_path());
    for (const int signal : {SIGTERM, SIGHUP, SIGINT})
      std::signal(signal, [](int /*signal*/) { rmdir(folder.c_str()), _exit(1); });
    const Login login(destination, {"-x", "-a", "-o", "ClearAllForwardings=yes"},
                      {"serve", os::variable("GLRELAY_BACKEND"), os::variable("GLRELAY_DEVICE")});
    // From now on, the terminal's signals are for the program.
    setpgid(0, 0);
    std::signal(SIGTTOU, SIG_IGN);
    const os::Descriptor stop = catch_signals();
    Tunnel tunnel(login.input(), login.output(), listen_in(folder, {socket.filename()}), {});
    std::puts("listening");
    std::fflush(stdout);
    if (!tunnel.run(stop.get())) destination.say_connection_ended();
    unlink(socket.c_str());
    rmdir(folder.c_str());
    return 0;
  } catch (const std::runtime_error& error) {
    std::puts(error.what());
    return 1;
  }
}

// There, for --server ssh://.
int serve(const std::string& backend, const std::string& device) {
  if (!backend.empty()) setenv("GLRELAY_BACKEND", backend.c_str(), 1);
  if (!device.empty()) setenv("GLRELAY_DEVICE", device.c_str(), 1);
  const os::Descriptor stop = catch_signals();
  const server::PrivateServer server;
  greet("");
  Tunnel(STDIN_FILENO, STDOUT_FILENO, {}, {server.socket()}).run(stop.get());
  return 0;
}

// There, for `glrelay ssh`.
int listen() {
  const os::Descriptor stop = catch_signals();
  const os::PrivateFolder folder;
  std::vector<os::Descriptor> listeners = listen_in(folder.path(), {kServerSocket, kControlSocket});
  greet(folder.path());
  Tunnel(STDIN_FILENO, STDOUT_FILENO, std::move(listeners), {}).run(stop.get());
  return 0;
}

}  // namespace

int ssh_end(const Words& words) {
  const auto is = [&](const char* role, size_t arguments) {
    return words.size() > arguments && words[0] == role;
  };
  if (is("near", 3) && words[3].starts_with("unix:"))
    return stand_in_for_server(Destination::parse(words[1]), words[3].substr(5));
  if (is("serve", 2)) return serve(words[1], words[2]);
  if (is("listen", 0)) return listen();
  if (is("run", 1)) return run_for_other_host(words[1]);
  throw std::runtime_error(
      "ssh-end is started by glrelay itself, and this version does not know what it has been asked");
}

}  // namespace glrelay::cli
