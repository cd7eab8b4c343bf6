#include "server/worker/sandbox/file_rules.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/syscall.h>

#include <algorithm>
#include <filesystem>
#include <sstream>

#include "os/descriptor.h"
#include "os/driver_prefixes.h"

namespace glrelay::server {
namespace {

// Landlock is newer than the kernel headers that this may be built with.
enum LandlockCall : long { kCreateRuleset = 444, kAddRule, kRestrictSelf };
constexpr unsigned kAskForVersion = 1;
constexpr unsigned kRuleForPath = 1;
struct [[gnu::packed]] PathRule {
  uint64_t access;
  int32_t file;
};

constexpr uint64_t kWrite = 1 << 1;
constexpr uint64_t kReadFile = 1 << 2;
constexpr uint64_t kList = 1 << 3;
constexpr uint64_t kRemoveFolder = 1 << 4;
constexpr uint64_t kRemoveFile = 1 << 5;
constexpr uint64_t kMakeFolder = 1 << 7;
constexpr uint64_t kMakeFile = 1 << 8;
constexpr uint64_t kRefer = 1 << 13;
constexpr uint64_t kTruncate = 1 << 14;

constexpr uint64_t kRead = kReadFile | kList;
constexpr uint64_t kOfFolders = kList | kMakeFolder | kMakeFile | kRemoveFolder | kRemoveFile;

// The loader's files, libglvnd's and Mesa's, and what they read of the processor. Mesa looks for GPUs even when
// it is not to use one.
// clang-format off
constexpr const char* kForAll[] = {
    "/lib", "/lib64", "/usr/lib", "/usr/lib64", "/usr/local/lib", "/etc/ld.so.cache",
    "/usr/share/glvnd", "/usr/share/egl", "/etc/glvnd", "/etc/egl", "/usr/share/drirc.d", "/etc/drirc",
    "/proc/self", "/proc/cpuinfo", "/proc/meminfo", "/proc/sys/vm/overcommit_memory", "/sys/devices", "/dev/urandom"};

// What the GPU sandboxes of Chromium and Firefox allow, but not the whole of /etc and /usr/share, and what NVIDIA's
// driver reads besides. Zink needs Vulkan's files.
constexpr const char* kPathsForGpus[] = {
    "/sys/dev/char", "/sys/bus/pci/devices", "/sys/class/drm", "/sys/module", "/usr/share/libdrm",
    "/proc/driver", "/proc/modules", "/proc/devices", "/proc/filesystems", "/proc/sys/kernel/modprobe",
    "/proc/sys/vm/mmap_min_addr", "/proc/sys/dev/i915", "/proc/sys/dev/xe",
    "/etc/nvidia", "/usr/share/nvidia",
    "/etc/vulkan", "/etc/xdg/vulkan", "/usr/share/vulkan", "/usr/local/share/vulkan", "/usr/local/etc/vulkan"};

// What those two lists have in /usr and /etc, for a driver under another prefix.
constexpr const char* kUnderPrefixes[] = {
    "share/glvnd", "share/egl", "share/drirc.d", "share/libdrm", "share/nvidia", "share/vulkan",
    "etc/glvnd", "etc/egl", "etc/drirc", "etc/vulkan"};

// Each is a list of places where the operator keeps a driver's files.
constexpr const char* kPathVariables[] = {
    "LD_LIBRARY_PATH", "LIBGL_DRIVERS_PATH", "DRIRC_CONFIGDIR", "__EGL_VENDOR_LIBRARY_FILENAMES",
    "__EGL_VENDOR_LIBRARY_DIRS", "VK_ICD_FILENAMES", "VK_DRIVER_FILES", "VK_ADD_DRIVER_FILES"};
// clang-format on

}  // namespace

std::vector<std::string> gpu_nodes() {
  // A "card" node would also give the display. The last two are those of WSL and of Arm's own driver.
  std::vector<std::string> nodes;
  for (const auto& [folder, prefix] :
       {std::pair{kDrmFolder, "renderD"}, {"/dev", "nvidia"}, {"/dev", "dxg"}, {"/dev", "mali"}}) {
    std::error_code missing;
    for (const auto& entry : std::filesystem::directory_iterator(folder, missing)) {
      if (entry.path().filename().string().starts_with(prefix) && !entry.is_directory(missing))
        nodes.push_back(entry.path());
    }
  }
  std::ranges::sort(nodes);
  return nodes;
}

std::vector<FileRule> file_rules(Profile profile) {
  std::vector<FileRule> rules;
  for (const char* path : kForAll) rules.push_back({path});
  for (const char* variable : kPathVariables) {
    const char* value = std::getenv(variable);
    std::istringstream paths(value != nullptr ? value : "");
    for (std::string path; std::getline(paths, path, ':');) rules.push_back({path});
  }
  for (const std::string& folder : os::library_folders()) rules.push_back({folder});
  for (const std::filesystem::path& prefix : os::driver_prefixes()) {
    for (const char* path : kUnderPrefixes) rules.push_back({prefix / path});
  }
  if (profile == Profile::kSoftware) return rules;
  for (const char* path : kPathsForGpus) rules.push_back({path});
  for (const std::string& node : gpu_nodes()) rules.push_back({node, true});
  return rules;
}

bool restrict_files(const std::vector<FileRule>& allowed, const std::string& cache_folder) {
  const long version = syscall(kCreateRuleset, nullptr, 0, kAskForVersion);
  if (version < 1) return false;
  const uint64_t handled = (kRefer - 1) | (version >= 2 ? kRefer : 0) | (version >= 3 ? kTruncate : 0);
  const os::Descriptor rules(static_cast<int>(syscall(kCreateRuleset, &handled, sizeof handled, 0)));
  const auto allow = [&](const std::string& path, uint64_t access) {
    const os::Descriptor file(open(path.c_str(), O_PATH | O_CLOEXEC));
    struct stat status {};
    if (!file || fstat(file.get(), &status) != 0) return;
    const PathRule rule{access & handled & (S_ISDIR(status.st_mode) ? handled : ~kOfFolders), file.get()};
    syscall(kAddRule, rules.get(), kRuleForPath, &rule, 0);
  };
  for (const FileRule& rule : allowed) allow(rule.path, kRead | (rule.is_writable ? kWrite : 0));
  allow(kDrmFolder, kList);
  allow(cache_folder, kRead | kWrite | kTruncate | kOfFolders);
  allow(std::filesystem::path(cache_folder).parent_path(), kRemoveFolder);
  if (syscall(kRestrictSelf, rules.get(), 0) != 0)
    throw std::system_error(errno, std::generic_category(), "the sandbox cannot restrict files");
  return true;
}

}  // namespace glrelay::server
