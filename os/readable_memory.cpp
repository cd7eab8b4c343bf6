#include "os/readable_memory.h"

#include <sys/mman.h>
#include <unistd.h>

#include <cerrno>

namespace glrelay::os {
namespace {

const uintptr_t kPage = sysconf(_SC_PAGESIZE);

bool populate(uintptr_t start, uint64_t size) {
  return madvise(reinterpret_cast<void*>(start), size, MADV_POPULATE_READ) == 0;
}

}  // namespace

bool is_readable(const void* start, uint64_t size) {
  const auto address = reinterpret_cast<uintptr_t>(start);
  if (size == 0) return true;
  if (address < kPage || size > (uint64_t{1} << 47) || address + size < address) return false;
  const int saved_errno = errno;
  const uintptr_t first = address & ~(kPage - 1);
  const uint64_t length = address + size - first;
  // Linux before 5.14 cannot populate, and only says whether the pages are mapped at all.
  static const bool can_populate = populate(reinterpret_cast<uintptr_t>(&kPage) & ~(kPage - 1), 1);
  const bool readable =
      can_populate ? populate(first, length) : msync(reinterpret_cast<void*>(first), length, MS_ASYNC) == 0;
  errno = saved_errno;
  return readable;
}

}  // namespace glrelay::os
