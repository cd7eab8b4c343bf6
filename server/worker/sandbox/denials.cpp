#include "server/worker/sandbox/denials.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <seccomp.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <ucontext.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <csignal>
#include <cstring>
#include <string_view>

#include "server/worker/sandbox/file_broker.h"

namespace glrelay::server {
namespace {

// glibc looks at these from time to time, and gets its answer another way.
constexpr std::string_view kUnneededFiles[] = {"/sys/devices/system/cpu/online", "/proc/stat",
                                               "/proc/sys/vm/overcommit_memory"};

// Everything that the handler uses is set up before, since it may not allocate.
std::array<const char*, 512> call_names;
std::array<std::atomic<size_t>, 64> reported;
std::atomic<Opens> allowed_opens = Opens::kAll;
std::atomic<int> broker_socket = -1;
// Newer llvmpipe reads this whenever a program asks how much memory is free. If a driver has read it while it
// started, it stays open for that.
constexpr std::string_view kMemoryInfo = "/proc/meminfo";
std::atomic<int> memory_info = -1;
std::atomic<int> root_stand_in = -1;
std::atomic<int> name_stand_in = -1;

class TrappedCall {
 public:
  explicit TrappedCall(void* context) : machine_(static_cast<ucontext_t*>(context)->uc_mcontext) {}

#if defined(__x86_64__)
  long argument(size_t i) const { return machine_.gregs[std::array{REG_RDI, REG_RSI, REG_RDX, REG_R10}.at(i)]; }
  void set_result(long result) { machine_.gregs[REG_RAX] = result; }
#elif defined(__aarch64__)
  long argument(size_t i) const { return static_cast<long>(machine_.regs[i]); }
  void set_result(long result) { machine_.regs[0] = result; }
#else
#error "the sandbox knows the registers of amd64 and arm64 only"
#endif

  const char* text(size_t i) const {
    return argument(i) != 0 ? reinterpret_cast<const char*>(argument(i)) : "";
  }

 private:
  mcontext_t& machine_;
};

void report(std::string_view call, std::string_view path) {
  path = path.substr(0, std::min<size_t>(path.find('\n'), 200));
  const size_t key = (std::hash<std::string_view>()(call) * 31 + std::hash<std::string_view>()(path)) | 1;
  for (std::atomic<size_t>& place : reported) {
    size_t taken = 0;
    if (!place.compare_exchange_strong(taken, key)) {
      if (taken == key) return;
      continue;
    }
    const auto part = [](std::string_view text) { return iovec{const_cast<char*>(text.data()), text.size()}; };
    const std::array line = {part(kDenialPrefix), part(call), part(path.empty() ? "" : " "), part(path),
                             part("\n")};
    std::ignore = writev(STDERR_FILENO, line.data(), line.size());
    return;
  }
}

int stand_in_for(std::string_view path, long flags) {
  if ((flags & O_ACCMODE) == O_RDONLY) return path == "/" ? root_stand_in.load() : -1;
  return path.starts_with("/proc/") && path.ends_with("/comm") ? name_stand_in.load() : -1;
}

// Returns the descriptor, or minus the error.
long open_file(long folder, const char* path, long flags, long mode) {
  if (const int stand_in = stand_in_for(path, flags); stand_in >= 0) {
    const int copy = fcntl(stand_in, F_DUPFD_CLOEXEC, 0);
    return copy >= 0 ? copy : -errno;
  }
  const Opens opens = allowed_opens;
  long result = -EACCES;
  if (opens == Opens::kByBroker) {
    result = open_by_broker(broker_socket, path, static_cast<int>(flags));
  } else if (opens == Opens::kAll || (opens == Opens::kExisting && (flags & (O_CREAT | O_TRUNC)) == 0)) {
    result = syscall(SYS_openat, folder, path, flags, mode, kMark);
    if (result < 0) result = -errno;
    if (result >= 0 && path == kMemoryInfo && memory_info < 0)
      memory_info = fcntl(static_cast<int>(result), F_DUPFD_CLOEXEC, 0);
  } else if (path == kMemoryInfo && memory_info >= 0 && lseek(memory_info, 0, SEEK_SET) == 0) {
    result = fcntl(memory_info, F_DUPFD_CLOEXEC, 0);
    if (result < 0) result = -errno;
  }
  if (result == -EACCES && std::ranges::count(kUnneededFiles, path) == 0) report("open", path);
  return result;
}

long deny(std::string_view name, const TrappedCall& call) {
  if (name == "openat") return open_file(call.argument(0), call.text(1), call.argument(2), call.argument(3));
  if (name == "open") return open_file(AT_FDCWD, call.text(0), call.argument(1), call.argument(2));
  const auto is_any = [&](std::initializer_list<std::string_view> names) {
    return std::ranges::count(names, name) != 0;
  };
  report(name, is_any({"access", "stat", "lstat", "readlink", "mkdir", "unlink", "execve"}) ? call.text(0)
               : is_any({"newfstatat", "statx", "faccessat", "faccessat2", "readlinkat", "mkdirat"})
                   ? call.text(1)
                   : "");
  return -EPERM;
}

void on_trap(int /*signal*/, siginfo_t* info, void* context) {
  const int saved_errno = errno;
  const auto number = static_cast<size_t>(info->si_syscall);
  const char* name = number < call_names.size() ? call_names.at(number) : nullptr;
  TrappedCall call(context);
  call.set_result(deny(name != nullptr ? name : "an unknown call", call));
  errno = saved_errno;
}

int mask_all_but_traps(const char* function, int how, const sigset_t* set, sigset_t* old) {
  sigset_t copy;
  if (set != nullptr) {
    copy = *set;
    sigdelset(&copy, SIGSYS);
  }
  const auto next = reinterpret_cast<decltype(&pthread_sigmask)>(dlsym(RTLD_NEXT, function));
  return next(how, set != nullptr ? &copy : nullptr, old);
}

}  // namespace

void handle_denials() {
  for (int number = 0; const char*& name : call_names)
    name = seccomp_syscall_resolve_num_arch(SCMP_ARCH_NATIVE, number++);
  struct sigaction action {};
  action.sa_sigaction = on_trap;
  action.sa_flags = SA_SIGINFO | SA_NODEFER;
  sigaction(SIGSYS, &action, nullptr);
}

void open_stand_ins() {
  root_stand_in = open("/", O_PATH | O_CLOEXEC);
  name_stand_in = open("/dev/null", O_RDWR | O_CLOEXEC);
}

void close_stand_ins() {
  for (std::atomic<int>* stand_in : {&root_stand_in, &name_stand_in}) close(stand_in->exchange(-1));
}

void set_opens(Opens opens, int broker) {
  broker_socket = broker;
  allowed_opens = opens;
}

}  // namespace glrelay::server

// Drivers block all signals in their threads, and a trap that is blocked ends the process. These two take the
// place of the C library's for everything that the worker loads.
extern "C" {

[[gnu::visibility("default")]] int pthread_sigmask(int how, const sigset_t* newmask,
                                                   sigset_t* oldmask) noexcept {
  return glrelay::server::mask_all_but_traps("pthread_sigmask", how, newmask, oldmask);
}

[[gnu::visibility("default")]] int sigprocmask(int how, const sigset_t* set, sigset_t* oset) noexcept {
  return glrelay::server::mask_all_but_traps("sigprocmask", how, set, oset);
}

}  // extern "C"
