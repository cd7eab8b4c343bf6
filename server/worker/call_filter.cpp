// seccomp: the system calls that a running driver may make. Any other fails with EPERM.
#include <fcntl.h>
#include <sched.h>
#include <seccomp.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <unistd.h>

#include <memory>
#include <system_error>

#include "server/worker/sandbox.h"

namespace glrelay::server {
namespace {

// None of these names a path or another process.
constexpr const char* kHarmless[] = {"read",
                                     "write",
                                     "readv",
                                     "writev",
                                     "pread64",
                                     "pwrite64",
                                     "sendmsg",
                                     "lseek",
                                     "close",
                                     "flock",
                                     "fstat",
                                     "poll",
                                     "ppoll",
                                     "brk",
                                     "munmap",
                                     "mremap",
                                     "mprotect",
                                     "madvise",
                                     "msync",
                                     "futex",
                                     "set_robust_list",
                                     "rseq",
                                     "membarrier",
                                     "rt_sigaction",
                                     "rt_sigprocmask",
                                     "rt_sigreturn",
                                     "sigaltstack",
                                     "restart_syscall",
                                     "exit",
                                     "exit_group",
                                     "clock_gettime",
                                     "clock_getres",
                                     "gettimeofday",
                                     "time",
                                     "nanosleep",
                                     "clock_nanosleep",
                                     "sched_yield",
                                     "sched_getaffinity",
                                     "getpid",
                                     "gettid",
                                     "getuid",
                                     "geteuid",
                                     "getgid",
                                     "getegid",
                                     "getcpu",
                                     "getrandom",
                                     "getrusage",
                                     "sysinfo",
                                     "uname"};

class Filter {
 public:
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

  std::unique_ptr<void, decltype(&seccomp_release)> context_{seccomp_init(SCMP_ACT_ERRNO(EPERM)),
                                                             seccomp_release};
};

scmp_arg_cmp is(unsigned argument, uint64_t value) { return {argument, SCMP_CMP_EQ, value, 0}; }
scmp_arg_cmp has(unsigned argument, uint64_t mask, uint64_t bits) {
  return {argument, SCMP_CMP_MASKED_EQ, mask, bits};
}

}  // namespace

void restrict_system_calls(bool has_gpu, bool files_are_restricted) {
  Filter filter;
  for (const char* name : kHarmless) filter.add(name);
  // Shared memory could be unmapped and kept, and would then not count towards the limit.
  filter.add("mmap", {has(3, MAP_SHARED, 0)});
  // Threads, but no processes. A filter cannot see clone3's flags, and this error makes glibc use clone.
  filter.add("clone", {has(0, CLONE_THREAD | CLONE_NEWUSER | CLONE_NEWNET | CLONE_NEWNS, CLONE_THREAD)});
  filter.add("clone3", {}, SCMP_ACT_ERRNO(ENOSYS));
  filter.add("tgkill", {is(0, getpid())});
  filter.add("prctl", {is(0, PR_SET_NAME)});
  filter.add("prlimit64", {is(0, 0), is(2, 0)});
  // This is how glibc does fstat.
  filter.add("newfstatat", {has(3, AT_EMPTY_PATH, AT_EMPTY_PATH)});
  // Not F_SETOWN, which would send signals.
  for (const int command : {F_GETFD, F_SETFD, F_GETFL, F_DUPFD_CLOEXEC}) filter.add("fcntl", {is(1, command)});
  if (has_gpu) {
    filter.add("ioctl");
    filter.add("mmap", {has(3, MAP_SHARED | MAP_ANONYMOUS, MAP_SHARED)});
    // A GPU's driver opens its device again for each context. llvmpipe opens nothing once it runs.
    if (files_are_restricted) filter.add("openat", {has(2, O_CREAT | O_TRUNC, 0)});
  }
  filter.load();
}

}  // namespace glrelay::server
