#include "os/readable_memory.h"

#include <sys/mman.h>
#include <unistd.h>

#include <sys/syscall.h>
#include <cerrno>

#include "os/linux_calls.h"

namespace glrelay::os {
namespace {

const uintptr_t kPage = sysconf(_SC_PAGESIZE);

bool populate(uintptr_t start, uint64_t size) {
  return madvise(reinterpret_cast<void*>(start), size, kAdvisePopulateRead) == 0;
}

// A device's memory cannot be populated, though it can be read. This call copies its argument before it finds
// that the first is wrong, and needs no descriptor.
bool can_copy_each_page(uintptr_t start, uint64_t size) {
  for (uint64_t at = 0; at < size; at += kPage) {
    if (syscall(SYS_rt_sigprocmask, ~0, start + at, nullptr, sizeof(uint64_t)) != 0 && errno == EFAULT)
      return false;
  }
  return true;
}

}  // namespace

bool is_readable(const void* start, uint64_t size) {
  const auto address = reinterpret_cast<uintptr_t>(start);
  if (size == 0) return true;
  if (address < kPage || size > (uint64_t{1} << 47) || address + size < address) return false;
  const int saved_errno = errno;
  const uintptr_t first = address & ~(kPage - 1);
  const uint64_t length = address + size - first;
  const bool readable = populate(first, length) || can_copy_each_page(first, length);
  errno = saved_errno;
  return readable;
}

}  // namespace glrelay::os
