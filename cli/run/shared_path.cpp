#include "cli/run/shared_path.h"

#include <linux/capability.h>
#include <sys/syscall.h>
#include <unistd.h>
#include <array>
#include <future>
#include <thread>

#include "os/blocked_signals.h"
#include "os/linux_calls.h"

namespace glrelay::cli {

std::string shared_path(int descriptor) {
  // A process may open another's descriptor only if it has all the capabilities of that one, and some programs
  // drop theirs. Capabilities belong to a thread, so the path goes through one that has none.
  std::promise<pid_t> started;
  std::future<pid_t> thread = started.get_future();
  const os::BlockedSignals blocked;
  std::thread([started = std::move(started)]() mutable {
    __user_cap_header_struct header{_LINUX_CAPABILITY_VERSION_3, 0};
    std::array<__user_cap_data_struct, _LINUX_CAPABILITY_U32S_3> none{};
    syscall(SYS_capset, &header, none.data());
    started.set_value(os::thread_id());
    for (;;) pause();
  }).detach();
  return "/proc/" + std::to_string(getpid()) + "/task/" + std::to_string(thread.get()) + "/fd/" +
         std::to_string(descriptor);
}

}  // namespace glrelay::cli
