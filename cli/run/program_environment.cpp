#include "cli/run/program_environment.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <filesystem>

#include "cli/run/shared_path.h"
#include "client_lib/fronts/windows/x11/x_libraries.h"
#include "client_lib/link/stats/counters.h"
#include "client_lib/memory/trust.h"
#include "os/amounts.h"
#include "os/cache_folder.h"
#include "os/printable.h"
#include "os/process.h"
#include "os/variables.h"

namespace glrelay::cli {
namespace {

namespace fs = std::filesystem;

void set_variable(const char* name, const std::string& value) { setenv(name, value.c_str(), 1); }

void add_to_list(const char* name, const std::string& entry, bool goes_first) {
  const char* old = std::getenv(name);
  set_variable(name, old == nullptr || *old == '\0' ? entry
                     : goes_first                   ? entry + ":" + old
                                                    : old + (":" + entry));
}

// The connection stays open: an X server resets when its last client leaves, and would refuse the program.
bool display_lacks_glx() try {
  using windows::xcb;
  if (std::getenv("DISPLAY") == nullptr) return false;
  xcb_connection_t* x = xcb().xcb_connect(nullptr, nullptr);
  const auto glx =
      windows::reply_to(x, xcb().xcb_query_extension(x, 3, "GLX"), xcb().xcb_query_extension_reply);
  return glx && glx->present == 0;
} catch (const Error&) {
  return false;  // This machine has no xcb.
}

// A wrapper may replace LD_LIBRARY_PATH or LD_PRELOAD, so either is enough for libglvnd to find glrelay.
void select_vendor() {
  const std::string folder = os::private_folder();
  if (folder.find_first_of(":;") != std::string::npos)
    throw std::runtime_error("the loader cannot search " + os::printable(folder) +
                             "; move glrelay to a path without a colon");
  // libglvnd would fall back to local rendering without a word.
  if (dlopen((folder + "/libglrelay_preload.so").c_str(), RTLD_LAZY) == nullptr)
    throw std::runtime_error(std::string("cannot load glrelay's GL library: ") + dlerror());
  add_to_list("LD_LIBRARY_PATH", folder + ":" + folder + "/osmesa", true);
  // LD_PRELOAD cannot hold a space.
  const std::string plain =
      folder.find(' ') == std::string::npos ? folder : shared_path(open(folder.c_str(), O_PATH | O_CLOEXEC));
  add_to_list("LD_PRELOAD", plain + "/libglrelay_preload.so", false);
  if (display_lacks_glx()) add_to_list("LD_PRELOAD", plain + "/libglrelay_glx_shim.so", true);
  // A program that was built with AddressSanitizer would refuse to start behind any preloaded library.
  add_to_list("ASAN_OPTIONS", "verify_asan_link_order=0", true);
  set_variable("__GLX_VENDOR_LIBRARY_NAME", "glrelay");
  set_variable("__EGL_VENDOR_LIBRARY_FILENAMES", folder + "/egl_vendor.json");
}

void pass_on(const Credentials& credentials) {
  for (const CredentialFlag& flag : kCredentialFlags) {
    const std::string& value = credentials.*flag.member;
    set_variable(flag.variable, flag.is_path(value) ? fs::absolute(value).string() : value);
  }
}

void pass_on_failover(const RunOptions& options) {
  set_variable("GLRELAY_FAILOVER", options.fails_over ? "1" : "0");
  if (!options.fails_over) return;
  set_variable("GLRELAY_JOURNAL_DIR", fs::absolute(options.failover.folder));
  set_variable("GLRELAY_JOURNAL_SIZE", std::to_string(options.failover.journal_bytes));
  set_variable("GLRELAY_FAILOVER_TIME", std::to_string(options.failover.seconds));
}

}  // namespace

void set_program_environment(const RunOptions& options, const ChosenServer& server,
                             const std::string& counters) {
  const bool is_private = options.server.address.empty();
  const std::string& address = server.address();
  // The program may change its working directory before it connects.
  set_variable("GLRELAY_SERVER",
               address.starts_with("unix:") ? "unix:" + fs::absolute(address.substr(5)).string() : address);
  if (is_private) set_variable(client::kPrivateServerVariable, address);
  set_variable("GLRELAY_UNDRAWN", options.is_undrawn ? "1" : "0");
  set_variable("GLRELAY_BLANK_READS", options.has_blank_reads ? "1" : "0");
  set_variable("GLRELAY_FPS", options.frames_per_second > 0 ? os::rate_text(options.frames_per_second) : "");
  pass_on_failover(options);
  pass_on(server.credentials());
  // A busy processor can look like a slow link, and video would only make it busier.
  set_variable("GLRELAY_CODEC", is_private && options.codec == "auto" ? "lossless" : options.codec);
  set_variable("GLRELAY_ERRORS", options.errors);
  set_variable("GLRELAY_SYNC", options.sync);
  // A launcher may give the program another home.
  const std::string folder = os::cache_folder(os::variable("GLRELAY_CACHE"));
  set_variable("GLRELAY_CACHE", folder.empty() ? "off" : folder);
  set_variable(client::kCountersVariable, counters);
  select_vendor();
}

}  // namespace glrelay::cli
