#include "server/tenants/processor_time.h"

#include <ctime>
#include <filesystem>
#include <fstream>

namespace glrelay::server {

double time_run(pid_t process) {
  clockid_t clock = 0;
  timespec time{};
  if (clock_getcpuclockid(process, &clock) != 0 || clock_gettime(clock, &time) != 0) return 0;
  return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
}

double time_waited(pid_t process) {
  double nanoseconds = 0;
  std::error_code gone;
  for (std::filesystem::directory_iterator thread("/proc/" + std::to_string(process) + "/task", gone), end;
       !gone && thread != end; thread.increment(gone)) {
    double ran = 0;
    double waited = 0;
    std::ifstream(thread->path() / "schedstat") >> ran >> waited;
    nanoseconds += waited;
  }
  return 1e-9 * nanoseconds;
}

}  // namespace glrelay::server
