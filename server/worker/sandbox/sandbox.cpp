#include "server/worker/sandbox/sandbox.h"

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

#include "server/worker/sandbox/call_filter.h"
#include "server/worker/sandbox/denials.h"
#include "server/worker/sandbox/file_broker.h"

namespace glrelay::server {
namespace {

namespace fs = std::filesystem;

constexpr uid_t kNobody = 65534;
constexpr rlim_t kMaxCacheBytes = rlim_t{256} << 20;

void check(bool succeeded, const char* what) {
  if (!succeeded)
    throw std::system_error(errno, std::generic_category(), std::string("the sandbox cannot ") + what);
}

void leave_root(Profile profile) {
  std::vector<gid_t> groups;
  for (const std::string& device : profile == Profile::kGpu ? gpu_nodes() : std::vector<std::string>()) {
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
    // A Mesa that was built for old systems makes its files in memory there, and removes their names at once.
    if (!folder.empty()) setenv("XDG_RUNTIME_DIR", folder.c_str(), 1);
  }
  ShaderCache(const ShaderCache&) = delete;
  ShaderCache& operator=(const ShaderCache&) = delete;
  ~ShaderCache() {
    if (folder.empty()) return;
    std::error_code ignored;
    fs::remove_all(folder, ignored);
    // That tries to unlink the folder itself, and gives up when Landlock refuses.
    rmdir(folder.c_str());
  }

  std::string folder;
};

void drop_privileges(Profile profile) {
  // If the machine runs out of memory, the kernel ends a worker before anything else.
  std::ofstream("/proc/self/oom_score_adj") << 1000;
  const pid_t server = getppid();
  if (geteuid() == 0) leave_root(profile);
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
  setrlimit(RLIMIT_CORE, &no_core);
}

}  // namespace

Confinement start_in_sandbox(Profile widest, uint64_t memory, const std::function<Profile()>& start_driver) {
  drop_privileges(widest);
  const std::vector<FileRule> rules = file_rules(widest);
  Confinement confinement{};
  os::Descriptor broker;
  {
    const ShaderCache cache;
    if (widest == Profile::kGpu) open_stand_ins();
    // Landlock holds only for threads that start after it, so it has to come before the driver.
    confinement.has_landlock = restrict_files(rules, cache.folder);
    if (widest == Profile::kGpu && !confinement.has_landlock) broker = start_file_broker(rules);
    handle_denials();
    watch_opens();
    confinement.profile = std::min(widest, start_driver());
  }
  check(chdir("/") == 0, "leave its folder");
  const bool is_gpu = confinement.profile == Profile::kGpu;
  if (!is_gpu) close_stand_ins();
  // The limit is for the cache, but a GPU's driver also keeps memory in files.
  const rlim_t largest_file = is_gpu ? std::max<rlim_t>(memory, kMaxCacheBytes) : kMaxCacheBytes;
  const rlimit limit{largest_file, largest_file};
  setrlimit(RLIMIT_FSIZE, &limit);
  if (is_gpu && broker) {
    set_opens(Opens::kByBroker, broker.release());
  } else {
    set_opens(is_gpu ? Opens::kExisting : Opens::kNone);
  }
  restrict_system_calls(confinement.profile, is_gpu && confinement.has_landlock);
  return confinement;
}

}  // namespace glrelay::server
