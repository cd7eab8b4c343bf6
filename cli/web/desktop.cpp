#include "cli/web/desktop.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <fstream>
#include <sstream>

#include "os/printable.h"
#include "os/process.h"
#include "os/random.h"
#include "os/secret_files.h"
#include "os/variables.h"

namespace glrelay::cli {
namespace {

// The system's packages are for this interpreter, whatever else is on the PATH.
constexpr const char* kPython = "/usr/bin/python3";
constexpr int kMostMillisecondsToStart = 60000;

// Debian's Xvnc is whichever VNC server has been chosen, and other systems have only that name.
std::string x_server() { return os::can_find_program("Xtigervnc") ? "Xtigervnc" : "Xvnc"; }

std::string novnc_folder() { return os::variable("GLRELAY_NOVNC", "/usr/share/novnc"); }

void check_packages() {
  std::string missing;
  if (!os::can_find_program(x_server())) missing += " tigervnc-standalone-server";
  if (!os::can_find_program("openbox")) missing += " openbox";
  if (!std::filesystem::exists(novnc_folder() + "/vnc.html")) missing += " novnc";
  if (missing.empty() && os::can_find_program(kPython)) return;
  // It may be missing too, and one installation should be enough.
  const bool has_aiohttp =
      os::can_find_program(kPython) &&
      os::wait_for(
          os::spawn({{kPython, "-Ic", "import importlib.util as u; exit(not u.find_spec('aiohttp'))"}})) == 0;
  throw std::runtime_error("web needs packages that are not installed; on Debian, run: apt install" + missing +
                           (has_aiohttp ? "" : " python3-aiohttp"));
}

// An Xauthority file, with one cookie for any host and display.
std::string new_authority() {
  using namespace std::string_literals;
  const std::array cookie = {os::random_number(), os::random_number()};
  return "\xFF\xFF\0\0\0\0\0\x12MIT-MAGIC-COOKIE-1\0\x10"s +
         std::string(reinterpret_cast<const char*>(cookie.data()), sizeof cookie);
}

}  // namespace

Desktop::Part::Part(const std::vector<std::string>& arguments, std::string log) : log_(std::move(log)) {
  const os::Descriptor nothing(open("/dev/null", O_RDONLY | O_CLOEXEC));
  const os::Descriptor errors(open(log_.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0600));
  auto [output, its_output] = os::make_pipe();
  output_ = std::move(output);
  // Ctrl-C is for the program, which may go on after it. So is what a scheduler sends to a whole job.
  process_ = os::spawn({.arguments = arguments,
                        .descriptors = {nothing.get(), its_output.get(), errors.get()},
                        .death_signal = SIGTERM,
                        .own_process_group = true,
                        .blocked_signals = {SIGHUP, SIGINT, SIGUSR1, SIGUSR2}});
}

Desktop::Part::~Part() {
  // It is no child of a process that has been forked from this one.
  if (waitpid(process_, nullptr, WNOHANG) != 0) return;
  kill(process_, SIGTERM);
  for (int tries = 0; tries < 200; ++tries, usleep(10000)) {
    if (waitpid(process_, nullptr, WNOHANG) != 0) return;
  }
  kill(process_, SIGKILL);
  os::wait_for(process_);
}

std::string Desktop::Part::await_line(const std::string& failure) const {
  std::string line;
  pollfd source{output_.get(), POLLIN, 0};
  for (char next = 0; poll(&source, 1, kMostMillisecondsToStart) > 0 && read(source.fd, &next, 1) == 1;
       line += next) {
    if (next == '\n') return line;
  }
  std::vector<std::string> said = {"it has said nothing"};
  std::ifstream log(log_);
  // An X server's last lines are empty but for a mark.
  for (std::string each; std::getline(log, each);) {
    if (each.size() > 5) said.push_back(each);
  }
  throw std::runtime_error(failure + os::printable(said.back()));
}

std::string Desktop::save(const std::string& name, const std::string& contents) const {
  if (!(std::ofstream(path_of(name)) << contents << std::flush))
    throw std::system_error(errno, std::generic_category(), "cannot write " + os::printable(path_of(name)));
  return path_of(name);
}

Desktop::Part& Desktop::start(const std::vector<std::string>& arguments) {
  return parts_.emplace_front(arguments, path_of("log-" + std::to_string(parts_.size())));
}

Desktop::Desktop(const PageOptions& page) {
  check_packages();
  const std::string own_files = os::private_folder() / "web";
  std::vector<std::string> serve = {kPython,
                                    "-I",
                                    own_files + "/page_server.py",
                                    page.address.host,
                                    std::to_string(page.address.port),
                                    path_of("vnc"),
                                    novnc_folder()};
  if (!page.certificate.empty())
    serve.push_back(
        save("tls", os::read_private_key(page.key) + "\n" + os::read_certificates(page.certificate)));
  const Part& page_server = start(serve);
  display_ = ":" + start({x_server(),
                          "-displayfd",
                          "1",
                          "-auth",
                          save("Xauthority", new_authority()),
                          "-nolisten",
                          "tcp",
                          "-rfbport",
                          "-1",
                          "-rfbunixpath",
                          path_of("vnc"),
                          "-SecurityTypes",
                          "None",
                          "-AlwaysShared",
                          "-SendPrimary=0",
                          "-MaxCutText",
                          "16777216",
                          "-desktop",
                          "glrelay",
                          "-geometry",
                          "1280x800",
                          "-depth",
                          "24"})
                       .await_line("the X server has not started: ");
  // Its menus and its log would otherwise be those in the user's home.
  start({"env", "DISPLAY=" + display_, "XAUTHORITY=" + path_of("Xauthority"),
         "XDG_CONFIG_HOME=" + folder_.path(), "XDG_CACHE_HOME=" + folder_.path(), "openbox", "--sm-disable",
         "--config-file", own_files + "/openbox.xml", "--startup", "echo"})
      .await_line("the window manager has not started: ");
  std::istringstream(page_server.await_line("")) >> port_ >> secret_;
  std::filesystem::remove(path_of("tls"));
}

void Desktop::enter() const {
  setenv("DISPLAY", display_.c_str(), 1);
  setenv("XAUTHORITY", path_of("Xauthority").c_str(), 1);
  // Toolkits would prefer the user's own session, and some find its Wayland socket with no variable.
  for (const char* name : {"WAYLAND_DISPLAY", "WAYLAND_SOCKET", "SESSION_MANAGER", "MOZ_ENABLE_WAYLAND"})
    unsetenv(name);
  for (const char* name : {"XDG_SESSION_TYPE", "GDK_BACKEND", "SDL_VIDEODRIVER"}) setenv(name, "x11", 1);
  setenv("QT_QPA_PLATFORM", "xcb", 1);
}

}  // namespace glrelay::cli
