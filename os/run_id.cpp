#include "os/run_id.h"

#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <iterator>
#include <sstream>
#include <utility>
#include <vector>

#include "os/amounts.h"
#include "os/random.h"
#include "os/variables.h"

namespace glrelay::os {
namespace {

// In /proc/PID/stat, counting from the field after the name.
enum StatField { kParent = 1, kJob = 2, kStartTime = 19 };

std::string text_of(const std::string& path) {
  std::ostringstream text;
  text << std::ifstream(path).rdbuf();
  return text.str();
}

// Empty for a process that cannot be seen.
std::vector<std::string> stat_of(const std::string& process) {
  const std::string line = text_of("/proc/" + process + "/stat");
  std::istringstream words(line.substr(line.rfind(')') + 1));
  return {std::istream_iterator<std::string>(words), {}};
}

bool was_started_with(const std::string& process, const std::string& setting) {
  return ('\0' + text_of("/proc/" + process + "/environ")).find('\0' + setting + '\0') != std::string::npos;
}

}  // namespace

uint64_t run_id(const char* variable) {
  if (const std::optional<uint64_t> given = parse_count(os::variable(kRunVariable))) return *given;
  static const uint64_t without_proc = random_number();
  std::string oldest = std::to_string(getpid());
  std::vector<std::string> stat = stat_of("self");
  if (stat.size() <= kStartTime) return without_proc;
  while (was_started_with(stat[kParent], variable + ("=" + os::variable(variable)))) {
    std::vector<std::string> parents = stat_of(stat[kParent]);
    if (parents.size() <= kStartTime || parents[kJob] != stat[kJob]) break;
    oldest = std::exchange(stat, std::move(parents))[kParent];
  }
  std::error_code unknown;
  return std::hash<std::string>()(text_of("/proc/sys/kernel/random/boot_id") +
                                  std::filesystem::read_symlink("/proc/self/ns/pid", unknown).string() +
                                  oldest + " " + stat[kStartTime]);
}

}  // namespace glrelay::os
