#include "cli/run.h"

#include <dlfcn.h>
#include <glrelay/glrelay.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>
#include <xcb/xcb.h>

#include <csignal>

#include "cli/frames_folder.h"
#include "cli/shared_counters.h"
#include "client_lib/stats/report.h"
#include "os/cache_folder.h"
#include "os/clock.h"
#include "os/printable.h"
#include "os/process.h"
#include "recording/numbered_files.h"
#include "recording/writer.h"
#include "server/launch/private_server.h"

namespace glrelay::cli {
namespace {

namespace fs = std::filesystem;

void set_variable(const char* name, const std::string& value) { setenv(name, value.c_str(), 1); }

void prepend(const char* name, const std::string& entry) {
  const char* old = std::getenv(name);
  set_variable(name, old != nullptr && *old != '\0' ? entry + ":" + old : entry);
}

// libglvnd falls back to local rendering without a word if it cannot load a vendor, so that is tried here.
void select_vendor() {
  const fs::path folder = os::private_folder();
  for (const char* name : {"libGLX_glrelay.so.0", "libEGL_glrelay.so.0"}) {
    if (dlopen((folder / name).c_str(), RTLD_LAZY) == nullptr)
      throw std::runtime_error(std::string("cannot load glrelay's GL library: ") + dlerror());
  }
  if (folder.string().find_first_of(":;") != std::string::npos) {
    throw std::runtime_error("the loader cannot search " + os::printable(folder.string()) +
                             "; move glrelay to a path without a colon");
  }
  prepend("LD_LIBRARY_PATH", folder);
  set_variable("__GLX_VENDOR_LIBRARY_NAME", "glrelay");
  set_variable("__EGL_VENDOR_LIBRARY_FILENAMES", folder / "egl_vendor.json");
}

// The connection stays open: an X server resets when its last client leaves, and would refuse the program.
void cover_for_missing_glx() {
  xcb_connection_t* x = xcb_connect(nullptr, nullptr);
  const std::unique_ptr<xcb_query_extension_reply_t, decltype(&std::free)> glx(
      xcb_query_extension_reply(x, xcb_query_extension(x, 3, "GLX"), nullptr), std::free);
  if (glx && glx->present == 0) prepend("LD_PRELOAD", "libglrelay_glx_shim.so");
}

void prepare_recording(const std::string& path) {
  // Opening a pipe and closing it again would end its reader.
  if (!fs::is_fifo(path) && !recording::RecordingWriter::create(path))
    throw std::runtime_error("another program is being recorded to " + os::printable(path));
  set_variable("GLRELAY_RECORD", fs::absolute(path));
}

// A program that a signal has ended has written every frame, but no index.
void complete_recordings(const std::string& first, uint64_t count) {
  if (count == 0)
    std::fprintf(stderr, "glrelay: the program drew nothing, so %s has no frames\n",
                 os::printable(first).c_str());
  for (uint64_t number = 0; number < std::max<uint64_t>(count, 1); ++number) {
    const std::string path = recording::recording_path(first, number);
    if (fs::is_regular_file(path)) recording::complete_recording(path);
  }
}

void pass_on(const Credentials& credentials) {
  for (const CredentialFlag& flag : kCredentialFlags) {
    const std::string& value = credentials.*flag.member;
    set_variable(flag.variable, flag.is_path(value) ? fs::absolute(value).string() : value);
  }
}

// Passes signals on until the program ends, and returns waitpid's status.
int supervise(pid_t program, const sigset_t& signals, client::RoundTripWatch watch) {
  constexpr timespec kLookInterval{0, 500'000'000};
  const double started = os::now();
  for (int status = 0;;) {
    if (const std::string warning = watch.look(os::now() - started); !warning.empty())
      std::fprintf(stderr, "glrelay: %s\n", warning.c_str());
    if (waitpid(program, &status, WNOHANG) == program) return status;
    siginfo_t info{};
    // What the terminal sends has reached the program already.
    if (sigtimedwait(&signals, &info, &kLookInterval) > 0 && info.si_signo != SIGCHLD &&
        info.si_code != SI_KERNEL && info.si_pid != program)
      kill(program, info.si_signo);
  }
}

[[noreturn]] void die_of(int signal) {
  const rlimit no_core{0, 0};
  setrlimit(RLIMIT_CORE, &no_core);
  std::signal(signal, SIG_DFL);
  sigset_t only;
  sigemptyset(&only);
  sigaddset(&only, signal);
  sigprocmask(SIG_UNBLOCK, &only, nullptr);
  std::raise(signal);
  _exit(128 + signal);
}

}  // namespace

int run(const RunOptions& options) {
  const std::string counters_path = share_counters();
  const auto counters = client::map_counters(counters_path);
  if (!options.stats.empty()) client::write_stats(*counters, options.stats);
  if (!options.frames_out.empty()) {
    prepare_frames_folder(options.frames_out);
    set_variable("GLRELAY_FRAMES_OUT", fs::absolute(options.frames_out));
  }

  std::optional<server::PrivateServer> private_server;
  if (options.server.address.empty()) private_server.emplace();
  std::string address = private_server ? private_server->address() : options.server.address;
  // The program may change its working directory before it connects.
  if (address.starts_with("unix:")) address = "unix:" + fs::absolute(address.substr(5)).string();
  set_variable("GLRELAY_SERVER", address);
  pass_on(private_server ? Credentials() : options.server.credentials);
  // A busy processor can look like a slow link, and JPEG would only make it busier.
  set_variable("GLRELAY_CODEC", private_server && options.codec == "auto" ? "lossless" : options.codec);
  set_variable("GLRELAY_ERRORS", options.errors);
  set_variable("GLRELAY_SYNC", options.sync);
  // A launcher may give the program another home.
  const char* cache = std::getenv("GLRELAY_CACHE");
  const std::string folder = os::cache_folder(cache != nullptr ? cache : "");
  set_variable("GLRELAY_CACHE", folder.empty() ? "off" : folder);
  set_variable(client::kCountersVariable, counters_path);
  select_vendor();
  cover_for_missing_glx();
  if (!private_server) check_server(Options::from_environment());
  if (!options.record.empty()) prepare_recording(options.record);

  sigset_t signals;
  sigemptyset(&signals);
  for (const int signal :
       {SIGCHLD, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGALRM, SIGWINCH, SIGABRT})
    sigaddset(&signals, signal);
  std::signal(SIGCHLD, SIG_DFL);
  sigprocmask(SIG_BLOCK, &signals, nullptr);
  pid_t program = 0;
  try {
    program = os::spawn({options.program});
  } catch (const std::system_error& error) {
    std::fprintf(stderr, "glrelay: cannot run %s (%s)\n", os::printable(options.program[0]).c_str(),
                 error.code().message().c_str());
    return error.code().value() == ENOENT ? 127 : 126;
  }
  const int status =
      supervise(program, signals, {*counters, options.errors == "deferred", options.sync == "exact"});

  private_server.reset();
  if (!options.record.empty()) complete_recordings(options.record, counters->recordings);
  if (!options.stats.empty()) client::write_stats(*counters, options.stats);
  if (WIFSIGNALED(status)) die_of(WTERMSIG(status));
  return WEXITSTATUS(status);
}

}  // namespace glrelay::cli
