// The files and system calls that GPU drivers use, and llvmpipe does not.
#include <dirent.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/vfs.h>

#include <cerrno>
#include <cstdlib>
#include <cstring>

#include "os/descriptor.h"
#include "os/linux_calls.h"
#include "os/variables.h"
#include "tests/strict/layer.h"

namespace strict {

using glrelay::os::Descriptor;

bool is_told(const char* word) {
  const char* words = std::getenv("__GL_STRICT");
  return words != nullptr && std::strstr(words, word) != nullptr;
}

bool opens_the_root() {
  const Descriptor root(open("/", O_RDONLY));
  return root && Descriptor(dup(root.get()));
}

bool starts_under_prefix() {
  if (!is_told("under-prefix=")) return true;
  const std::string prefix = std::strchr(std::getenv("__GL_STRICT"), '=') + 1;
  std::string name = glrelay::os::variable("XDG_RUNTIME_DIR", "/tmp") + "/mesa-shared-XXXXXX";
  const Descriptor file(mkstemp(name.data()));
  return file && unlink(name.c_str()) == 0 && Descriptor(open((prefix + "/share/drirc.d").c_str(), O_RDONLY));
}

bool names_a_thread() {
  const std::string path =
      "/proc/" + std::to_string(getpid()) + "/task/" + std::to_string(glrelay::os::thread_id()) + "/comm";
  return Descriptor(open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC, 0666)).write_all("cuda", 4);
}

const char* use_the_system() {
  for (const char* path :
       {"/proc/modules", "/proc/devices", "/sys/bus/pci/devices", "/etc/nvidia", "/usr/share/vulkan"}) {
    if (!Descriptor(open(path, O_RDONLY | O_CLOEXEC)) && errno != ENOENT) return path;
  }
  if (is_told("greedy")) {
    // No profile allows these, and a driver can do without them.
    const Descriptor file(open("/etc/passwd", O_RDONLY));
    const Descriptor connection(socket(AF_UNIX, SOCK_STREAM, 0));
  }
  struct stat status {};
  if (stat("/proc/devices", &status) != 0) return "stat";
  if (access("/proc/devices", R_OK) != 0) return "access";
  DIR* folder = opendir("/sys/devices");
  const bool is_listed = folder != nullptr && readdir(folder) != nullptr;
  if (folder != nullptr) closedir(folder);
  if (!is_listed) return "getdents64";

  constexpr off_t kSize = 4096;
  const Descriptor memory(memfd_create("strict", MFD_CLOEXEC | MFD_ALLOW_SEALING));
  struct statfs file_system {};
  if (!memory) return "memfd_create";
  if (ftruncate(memory.get(), kSize) != 0) return "ftruncate";
  if (fallocate(memory.get(), 0, 0, kSize) != 0) return "fallocate";
  if (fcntl(memory.get(), F_ADD_SEALS, F_SEAL_GROW) != 0) return "F_ADD_SEALS";
  if (fstatfs(memory.get(), &file_system) != 0) return "fstatfs";
  if (!Descriptor(dup(memory.get()))) return "dup";
  void* shared = mmap(nullptr, kSize, PROT_READ, MAP_SHARED, memory.get(), 0);
  if (shared == MAP_FAILED) return "a shared mapping";
  munmap(shared, kSize);
  return nullptr;
}

}  // namespace strict
