#include "server/worker/sandbox.h"

#include <grp.h>
#include <linux/capability.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <filesystem>
#include <fstream>

namespace glrelay::server {
namespace {

namespace fs = std::filesystem;

constexpr uid_t kNobody = 65534;
constexpr rlim_t kMaxCacheBytes = rlim_t{256} << 20;

void check(bool succeeded, const char* what) {
  if (!succeeded)
    throw std::system_error(errno, std::generic_category(), std::string("the sandbox cannot ") + what);
}

void leave_root() {
  std::vector<gid_t> groups;
  for (const std::string& device : gpu_devices()) {
    struct stat status {};
    if (stat(device.c_str(), &status) == 0 && status.st_gid != 0) groups.push_back(status.st_gid);
  }
  const bool left = setgroups(groups.size(), groups.data()) == 0 && setresgid(kNobody, kNobody, kNobody) == 0 &&
                    setresuid(kNobody, kNobody, kNobody) == 0;
  // As in a container with one user.
  if (!left)
    std::fputs(
        "it cannot become user 65534, and stays user 0 with no capabilities; start the server as another "
        "user\n",
        stderr);
}

// Mesa offers program binaries only when it has a shader cache, but no client may leave anything for the next.
// So the cache is one file, which has no name any more once the driver has opened it.
class ShaderCache {
 public:
  ShaderCache() {
    const char* preferred = std::getenv("TMPDIR");
    for (const char* parent : {preferred != nullptr ? preferred : "/tmp", "/tmp", "/dev/shm"}) {
      std::string name = std::string(parent) + "/glrelay-cache-XXXXXX";
      if (folder.empty() && mkdtemp(name.data()) != nullptr) folder = name;
    }
    setenv(folder.empty() ? "MESA_SHADER_CACHE_DISABLE" : "MESA_SHADER_CACHE_DIR",
           folder.empty() ? "true" : folder.c_str(), 1);
    setenv("MESA_DISK_CACHE_SINGLE_FILE", "true", 1);
  }
  ShaderCache(const ShaderCache&) = delete;
  ShaderCache& operator=(const ShaderCache&) = delete;
  ~ShaderCache() {
    std::error_code ignored;
    if (!folder.empty()) fs::remove_all(folder, ignored);
  }

  std::string folder;
};

}  // namespace

std::vector<std::string> gpu_devices() {
  std::vector<std::string> devices;
  for (const auto& [folder, prefix] : {std::pair{"/dev/dri", "renderD"}, {"/dev", "nvidia"}}) {
    std::error_code missing;
    for (const fs::directory_entry& entry : fs::directory_iterator(folder, missing)) {
      if (entry.path().filename().string().starts_with(prefix)) devices.push_back(entry.path());
    }
  }
  return devices;
}

void drop_privileges() {
  // If the machine runs out of memory, the kernel ends a worker before anything else.
  std::ofstream("/proc/self/oom_score_adj") << 1000;
  const pid_t server = getppid();
  if (geteuid() == 0) leave_root();
  __user_cap_header_struct header{_LINUX_CAPABILITY_VERSION_3, 0};
  std::array<__user_cap_data_struct, 2> none{};
  check(syscall(SYS_capset, &header, none.data()) == 0, "drop capabilities");
  check(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0, "give up new privileges");
  // Other processes of this user can neither trace it nor read its memory, and it leaves no core file.
  check(prctl(PR_SET_DUMPABLE, 0) == 0, "hide its memory");
  // A change of user has cleared this.
  check(prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 && getppid() == server, "follow the server");
  std::signal(SIGXFSZ, SIG_IGN);
  const rlimit no_core{0, 0};
  const rlimit cache{kMaxCacheBytes, kMaxCacheBytes};
  setrlimit(RLIMIT_CORE, &no_core);
  setrlimit(RLIMIT_FSIZE, &cache);
}

void start_in_sandbox(const std::function<void()>& start_driver) {
  const bool has_gpu = !gpu_devices().empty();
  bool files_are_restricted = false;
  drop_privileges();
  {
    const ShaderCache cache;
    // Landlock holds only for threads that start after it, so it has to come before the driver.
    files_are_restricted = restrict_files(cache.folder);
    start_driver();
  }
  check(chdir("/") == 0, "leave its folder");
  restrict_system_calls(has_gpu, files_are_restricted);
}

}  // namespace glrelay::server
