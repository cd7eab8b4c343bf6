#include "cli/run/local_rendering.h"

#include <algorithm>
#include <fstream>

#include "os/clock.h"
#include "os/printable.h"
#include "os/process.h"

namespace glrelay::cli {
namespace {

// This also finds a process whose environment has been cleared, which cannot tell of itself.
client::LibraryName search_below(pid_t parent) {
  for (const pid_t child : os::children_of(parent)) {
    if (os::name_of(child) == "glrelay-server") continue;
    client::LocalRenderer renderer;
    std::ifstream maps("/proc/" + std::to_string(child) + "/maps");
    for (std::string line; std::getline(maps, line);) renderer.note(line.c_str());
    // A libGL is mapped before the libglvnd that it needs, so by itself it proves nothing here.
    const client::LibraryName found = renderer.driver()[0] != '\0' ? renderer.driver() : search_below(child);
    if (found[0] != '\0') return found;
  }
  return {};
}

}  // namespace

std::string LocalRenderingWatch::look(double seconds) {
  if (has_warned_) return "";
  client::LibraryName name = counters_.local_renderer;
  if (name[0] == '\0' && seconds >= next_search_) {
    const double started = os::now();
    name = search_below(keeper_);
    // Loading Mesa takes longer than the shortest pause. Most programs choose their GL early, and reading a
    // large one's maps holds it up.
    next_search_ = seconds + std::max({0.02, std::min(seconds / 10, 10.0), 50 * (os::now() - started)});
  }
  if (name[0] == '\0') return "";
  has_warned_ = true;
  name.back() = '\0';
  return "the program has loaded " + os::printable(name.data()) +
         "; what it draws with that is rendered on this machine, not relayed";
}

}  // namespace glrelay::cli
