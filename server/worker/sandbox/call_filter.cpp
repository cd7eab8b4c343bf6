#include "server/worker/sandbox/call_filter.h"

#include <fcntl.h>
#include <sched.h>
#include <seccomp.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <unistd.h>

#include <csignal>
#include <memory>
#include <system_error>

#include "server/worker/sandbox/denials.h"

namespace glrelay::server {
namespace {

// None of these names a path or another process.
// clang-format off
constexpr const char* kHarmless[] = {
    "read", "write", "readv", "writev", "pread64", "pwrite64", "sendmsg", "lseek", "close", "flock", "fstat",
    "poll", "ppoll", "brk", "munmap", "mremap", "mprotect", "madvise", "msync", "futex", "set_robust_list",
    "rseq", "membarrier", "rt_sigaction", "rt_sigprocmask", "rt_sigreturn", "sigaltstack", "restart_syscall",
    "exit", "exit_group", "clock_gettime", "clock_getres", "gettimeofday", "time", "nanosleep",
    "clock_nanosleep", "sched_yield", "sched_getaffinity", "getpid", "gettid", "getuid", "geteuid", "getgid",
    "getegid", "getcpu", "getrandom", "getrusage", "sysinfo", "uname", "sched_getparam", "sched_getscheduler",
    "sched_get_priority_min", "sched_get_priority_max"};

// What the GPU policies of Chromium, Firefox and crosvm allow besides, without sockets, System V memory and
// whatever changes the file system. Those that take a path tell of a file, and do not open it.
constexpr const char* kCallsForGpus[] = {
    "ioctl", "mmap", "memfd_create", "ftruncate", "fallocate", "dup", "dup2", "dup3", "getdents",
    "getdents64", "fstatfs", "statfs", "stat", "lstat", "newfstatat", "statx", "access", "faccessat",
    "faccessat2", "readlink", "readlinkat", "getcwd", "eventfd2", "pipe2", "epoll_create1", "epoll_ctl",
    "epoll_wait", "epoll_pwait", "recvmsg"};
// clang-format on

class Filter {
 public:
  explicit Filter(uint32_t otherwise) : context_(seccomp_init(otherwise), seccomp_release) {}

  void add(const char* name, std::initializer_list<scmp_arg_cmp> conditions = {},
           uint32_t action = SCMP_ACT_ALLOW) {
    check(seccomp_rule_add_array(context_.get(), action, seccomp_syscall_resolve_name(name), conditions.size(),
                                 conditions.begin()));
  }

  void load() {
    check(seccomp_attr_set(context_.get(), SCMP_FLTATR_CTL_TSYNC, 1));
    check(seccomp_load(context_.get()));
  }

 private:
  static void check(int result) {
    if (result != 0)
      throw std::system_error(-result, std::generic_category(), "the sandbox cannot filter system calls");
  }

  std::unique_ptr<void, decltype(&seccomp_release)> context_;
};

scmp_arg_cmp is(unsigned argument, uint64_t value) { return {argument, SCMP_CMP_EQ, value, 0}; }
scmp_arg_cmp has(unsigned argument, uint64_t mask, uint64_t bits) {
  return {argument, SCMP_CMP_MASKED_EQ, mask, bits};
}

}  // namespace

void watch_opens() {
  Filter filter(SCMP_ACT_ALLOW);
  filter.add("open", {}, SCMP_ACT_TRAP);
  filter.add("openat", {{kMarkArgument, SCMP_CMP_NE, kMark, 0}}, SCMP_ACT_TRAP);
  // The GPU profile allows ioctl. Those of sockets could direct signals at other processes.
  filter.add("ioctl", {has(1, 0xFF00, 0x8900)}, SCMP_ACT_ERRNO(ENOTTY));
  filter.add("rt_sigaction", {has(0, UINT32_MAX, SIGSYS)}, SCMP_ACT_ERRNO(EINVAL));
  filter.load();
}

void restrict_system_calls(Profile profile, bool may_open) {
  Filter filter(SCMP_ACT_TRAP);
  for (const char* name : kHarmless) filter.add(name);
  // Threads, but no processes. A filter cannot see clone3's flags, and this error makes glibc use clone.
  filter.add("clone", {has(0, CLONE_THREAD | CLONE_NEWUSER | CLONE_NEWNET | CLONE_NEWNS, CLONE_THREAD)});
  filter.add("clone3", {}, SCMP_ACT_ERRNO(ENOSYS));
  // glibc makes these with all signals blocked, where a trap would be fatal. The last three can name another
  // process, and drivers do without them.
  filter.add("clone", {has(0, CLONE_THREAD, 0)}, SCMP_ACT_ERRNO(EPERM));
  for (const char* name : {"sched_setaffinity", "sched_setscheduler", "setpriority"})
    filter.add(name, {}, SCMP_ACT_ERRNO(EPERM));
  filter.add("tgkill", {is(0, getpid())});
  for (const int option : {PR_SET_NAME, PR_GET_NAME}) filter.add("prctl", {is(0, option)});
  filter.add("prlimit64", {is(0, 0), is(2, 0)});
  // Not F_SETOWN, which would send signals.
  for (const int command : {F_GETFD, F_SETFD, F_GETFL, F_DUPFD_CLOEXEC}) filter.add("fcntl", {is(1, command)});
  if (profile == Profile::kSoftware) {
    // Shared memory could be unmapped and kept, and would then not count towards the limit.
    filter.add("mmap", {has(3, MAP_SHARED, 0)});
    // This is how glibc does fstat.
    filter.add("newfstatat", {has(3, AT_EMPTY_PATH, AT_EMPTY_PATH)});
  } else {
    for (const char* name : kCallsForGpus) filter.add(name);
    for (const int command : {F_DUPFD, F_SETFL, F_ADD_SEALS, F_GET_SEALS})
      filter.add("fcntl", {is(1, command)});
    // Mesa compares its own descriptors.
    filter.add("kcmp", {is(0, getpid()), is(1, getpid())});
  }
  if (may_open) filter.add("openat", {has(2, O_CREAT | O_TRUNC, 0), is(kMarkArgument, kMark)});
  filter.load();
}

}  // namespace glrelay::server
