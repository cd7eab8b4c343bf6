// Landlock: the files that a driver may open.
#include <fcntl.h>
#include <linux/landlock.h>
#include <sys/stat.h>
#include <sys/syscall.h>

#include <filesystem>
#include <sstream>

#include "os/descriptor.h"
#include "server/worker/sandbox.h"

namespace glrelay::server {
namespace {

// Newer than the kernel headers that this may be built with.
constexpr uint64_t kRefer = 1 << 13;
constexpr uint64_t kTruncate = 1 << 14;

constexpr uint64_t kRead = LANDLOCK_ACCESS_FS_READ_FILE | LANDLOCK_ACCESS_FS_READ_DIR;
constexpr uint64_t kWrite = LANDLOCK_ACCESS_FS_WRITE_FILE;
constexpr uint64_t kOfFolders = LANDLOCK_ACCESS_FS_READ_DIR | LANDLOCK_ACCESS_FS_MAKE_DIR |
                                LANDLOCK_ACCESS_FS_MAKE_REG | LANDLOCK_ACCESS_FS_REMOVE_DIR |
                                LANDLOCK_ACCESS_FS_REMOVE_FILE;

std::vector<std::string> readable_paths() {
  std::vector<std::string> paths = {"/lib",
                                    "/lib64",
                                    "/usr/lib",
                                    "/usr/lib64",
                                    "/usr/local/lib",
                                    "/usr/share/glvnd",
                                    "/usr/share/egl",
                                    "/usr/share/drirc.d",
                                    "/usr/share/libdrm",
                                    "/usr/share/nvidia",
                                    "/etc/ld.so.cache",
                                    "/etc/glvnd",
                                    "/etc/drirc",
                                    "/proc/self",
                                    "/proc/cpuinfo",
                                    "/proc/meminfo",
                                    "/proc/driver",
                                    "/sys/devices",
                                    "/dev/dri",
                                    "/dev/urandom"};
  for (const char* variable : {"LD_LIBRARY_PATH", "LIBGL_DRIVERS_PATH"}) {
    const char* value = std::getenv(variable);
    std::istringstream folders(value != nullptr ? value : "");
    for (std::string folder; std::getline(folders, folder, ':');) paths.push_back(folder);
  }
  return paths;
}

}  // namespace

bool restrict_files(const std::string& cache_folder) {
  const long version = syscall(SYS_landlock_create_ruleset, nullptr, 0, LANDLOCK_CREATE_RULESET_VERSION);
  if (version < 1) return false;
  const uint64_t handled = (kRefer - 1) | (version >= 2 ? kRefer : 0) | (version >= 3 ? kTruncate : 0);
  const os::Descriptor rules(
      static_cast<int>(syscall(SYS_landlock_create_ruleset, &handled, sizeof handled, 0)));
  const auto allow = [&](const std::string& path, uint64_t access) {
    const os::Descriptor file(open(path.c_str(), O_PATH | O_CLOEXEC));
    struct stat status {};
    if (!file || fstat(file.get(), &status) != 0) return;
    const landlock_path_beneath_attr rule{access & handled & (S_ISDIR(status.st_mode) ? handled : ~kOfFolders),
                                          file.get()};
    syscall(SYS_landlock_add_rule, rules.get(), LANDLOCK_RULE_PATH_BENEATH, &rule, 0);
  };
  for (const std::string& path : readable_paths()) allow(path, kRead);
  for (const std::string& device : gpu_devices()) allow(device, kRead | kWrite);
  allow(cache_folder, kRead | kWrite | kTruncate | kOfFolders);
  allow(std::filesystem::path(cache_folder).parent_path(), LANDLOCK_ACCESS_FS_REMOVE_DIR);
  if (syscall(SYS_landlock_restrict_self, rules.get(), 0) != 0)
    throw std::system_error(errno, std::generic_category(), "the sandbox cannot restrict files");
  return true;
}

}  // namespace glrelay::server
