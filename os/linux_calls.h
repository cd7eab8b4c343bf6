// What Linux has gained since the oldest C library and kernel headers that glrelay is built with: glibc 2.28,
// and Linux 4.18. The numbers are the same on every architecture.
#pragma once

#include <sys/syscall.h>
#include <unistd.h>

namespace glrelay::os {

inline constexpr long kCloseRange = 436;
inline constexpr unsigned kCloseRangeUnshare = 2;
inline constexpr unsigned kCloseRangeOnExec = 4;
inline constexpr int kAdvisePopulateRead = 22;

inline pid_t thread_id() { return static_cast<pid_t>(syscall(SYS_gettid)); }

}  // namespace glrelay::os
