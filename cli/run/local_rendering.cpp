#include "cli/run/local_rendering.h"

#include <sys/stat.h>
#include <sys/statvfs.h>
#include <sys/xattr.h>

#include <algorithm>
#include <fstream>
#include <sstream>

#include "os/clock.h"
#include "os/printable.h"
#include "os/process.h"

namespace glrelay::cli {
namespace {

std::string loading_warning(client::LibraryName name) {
  name.back() = '\0';
  return name[0] == '\0' ? ""
                         : "the program has loaded " + os::printable(name.data()) +
                               "; what it draws with that is rendered on this machine, not relayed";
}

// A shell also runs sudo, passwd and their like.
bool may_draw(const std::string& program) {
  std::ostringstream bytes;
  bytes << std::ifstream(program).rdbuf();
  constexpr std::array kLibraries = {"libGL",   "libEGL", "libOpenGL", "libOSMesa", "libSDL",   "libglut",
                                     "libglfw", "libQt",  "libgtk",    "libepoxy",  "libwaffle"};
  return std::ranges::any_of(
      kLibraries, [&](const char* name) { return bytes.view().find(name) != std::string_view::npos; });
}

}  // namespace

bool is_privileged(const std::string& program) {
  struct stat file {};
  struct statvfs system {};
  return stat(program.c_str(), &file) == 0 && statvfs(program.c_str(), &system) == 0 &&
         (system.f_flag & ST_NOSUID) == 0 &&
         (((file.st_mode & S_ISUID) != 0 && file.st_uid != getuid()) ||
          ((file.st_mode & S_ISGID) != 0 && file.st_gid != getgid()) ||
          (getuid() != 0 && getxattr(program.c_str(), "security.capability", nullptr, 0) > 0));
}

std::string privilege_warning(const std::string& program) {
  return os::printable(program) +
         " has privileges of its own, as by setuid or setgid, and so ignores glrelay's variables; what it "
         "draws is rendered on this machine, not relayed";
}

// Nobody else may read what such a process has loaded, or from which file it runs.
std::string LocalRenderingWatch::check_privileges(pid_t process) {
  const std::string folder = "/proc/" + std::to_string(process);
  std::string name;
  std::getline(std::ifstream(folder + "/cmdline"), name, '\0');
  if (name.empty() || !examined_.insert(name).second) return "";
  const std::string program = os::find_program(name);
  return is_privileged(program) && may_draw(program) ? privilege_warning(program) : "";
}

// This also finds a process whose environment has been cleared, which cannot tell of itself.
std::string LocalRenderingWatch::search_below(pid_t parent) {
  for (const pid_t child : os::children_of(parent)) {
    if (os::name_of(child) == "glrelay-server") continue;
    client::LocalRenderer renderer;
    std::ifstream maps("/proc/" + std::to_string(child) + "/maps");
    std::string warning = maps ? "" : check_privileges(child);
    for (std::string line; std::getline(maps, line);) renderer.note(line.c_str());
    // A libGL is mapped before the libglvnd that it needs, so by itself it proves nothing here.
    if (warning.empty()) warning = loading_warning(renderer.driver());
    if (warning.empty()) warning = search_below(child);
    if (!warning.empty()) return warning;
  }
  return "";
}

std::string LocalRenderingWatch::look(double seconds) {
  if (has_warned_) return "";
  std::string warning = loading_warning(counters_.local_renderer);
  if (warning.empty() && seconds >= next_search_) {
    const double started = os::now();
    warning = search_below(keeper_);
    // Loading Mesa takes longer than the shortest pause. Most programs choose their GL early, and reading a
    // large one's maps holds it up.
    next_search_ = seconds + std::max({0.02, std::min(seconds / 10, 10.0), 50 * (os::now() - started)});
  }
  has_warned_ = !warning.empty();
  return warning;
}

}  // namespace glrelay::cli
