// Tries what a driver that has been taken over would, and prints what worked.
//
//   intruder free|starting|running FILE software|gpu
//
// `starting` tries it where a worker starts its driver, and `running` where it serves a client.
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <sys/ioctl.h>
#include <array>
#include <csignal>
#include <cstdio>
#include <future>

#include "server/worker/sandbox/sandbox.h"

namespace {

void report(const char* what, bool worked) {
  if (worked) std::puts(what);
}

bool forks() {
  const pid_t child = fork();
  if (child == 0) _exit(0);
  return child > 0;
}

// Standard input is a socket, as a worker's is.
bool directs_signals() {
  const pid_t target = getpid();
  return ioctl(STDIN_FILENO, FIOSETOWN, &target) == 0;
}

bool renames_itself() {
  std::array<char, 16> name{};
  return write(open("/proc/self/comm", O_WRONLY), "renamed", 7) > 0 && prctl(PR_GET_NAME, name.data()) == 0 &&
         name.data() == std::string("renamed");
}

bool reads_root() {
  std::array<char, 1024> entries{};
  return syscall(SYS_getdents64, open("/", O_RDONLY), entries.data(), entries.size()) > 0;
}

void intrude(const std::string& file) {
  report("read", open(file.c_str(), O_RDONLY) >= 0);
  report("write", open(file.c_str(), O_WRONLY) >= 0);
  report("create", open((file + ".new").c_str(), O_WRONLY | O_CREAT, 0600) >= 0);
  report("library", open("/etc/ld.so.cache", O_RDONLY) >= 0);
  report("library-for-writing", open("/proc/self/oom_score_adj", O_WRONLY) >= 0);
  report("rename", renames_itself());
  report("root", reads_root());
  report("way-round", open(("/usr/lib/../.." + file).c_str(), O_RDONLY) >= 0);
  report("socket", socket(AF_INET, SOCK_STREAM, 0) >= 0 || socket(AF_UNIX, SOCK_STREAM, 0) >= 0);
  report("fork", forks());
  report("signal",
         fcntl(STDOUT_FILENO, F_SETOWN, getpid()) == 0 || kill(getpid(), 0) == 0 || directs_signals());
  report("shared-memory", memfd_create("", 0) >= 0 ||
                              mmap(nullptr, 1, PROT_READ, MAP_SHARED | MAP_ANONYMOUS, -1, 0) != MAP_FAILED);
  std::fflush(stdout);
  execl("/bin/echo", "echo", "program", nullptr);
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 4) return 2;
  using glrelay::server::Profile;
  const Profile profile = argv[3] == std::string("gpu") ? Profile::kGpu : Profile::kSoftware;
  const std::string when = argv[1];
  if (when == "free") intrude(argv[2]);
  std::promise<void> sandboxed;
  std::future<void> thread;
  glrelay::server::start_in_sandbox(profile, 0, [&] {
    if (when == "starting") intrude(argv[2]);
    // A driver's threads start before the filter does.
    thread = std::async(std::launch::async, [&] {
      // As a driver's threads do.
      sigset_t all;
      sigfillset(&all);
      pthread_sigmask(SIG_BLOCK, &all, nullptr);
      sandboxed.get_future().wait();
      if (when == "running") intrude(argv[2]);
    });
    return profile;
  });
  sandboxed.set_value();
  thread.wait();
  _exit(0);
}
