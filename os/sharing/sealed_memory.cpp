#include "os/sharing/sealed_memory.h"

#include <fcntl.h>
#include <linux/magic.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/vfs.h>

namespace glrelay::os {
namespace {

constexpr int kSeals = F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_SEAL;

}  // namespace

Descriptor make_sealed_file(size_t size) {
  // That limit counts for a file in memory too, and passing it raises a signal.
  if (rlimit limit{}; getrlimit(RLIMIT_FSIZE, &limit) != 0 || limit.rlim_cur < size) return {};
  Descriptor file(memfd_create("glrelay-frames", MFD_CLOEXEC | MFD_ALLOW_SEALING));
  const bool is_made =
      ftruncate(file.get(), static_cast<off_t>(size)) == 0 && fcntl(file.get(), F_ADD_SEALS, kSeals) == 0;
  return is_made ? std::move(file) : Descriptor();
}

bool is_sealed_file(const Descriptor& file, size_t size) {
  struct stat status {};
  struct statfs system {};
  const int seals = fcntl(file.get(), F_GET_SEALS);
  // A file of huge pages can be sealed too, but the kernel may have none when one is touched.
  return seals >= 0 && (seals & kSeals) == kSeals && fstat(file.get(), &status) == 0 &&
         status.st_size == static_cast<off_t>(size) && fstatfs(file.get(), &system) == 0 &&
         system.f_type == TMPFS_MAGIC;
}

uint64_t bytes_in_use(const Descriptor& file) {
  struct stat status {};
  return fstat(file.get(), &status) == 0 ? uint64_t{512} * status.st_blocks : 0;
}

void empty_file(const Descriptor& file, size_t size) {
  fallocate(file.get(), FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, 0, static_cast<off_t>(size));
}

std::span<std::byte> map_sealed_file(const Descriptor& file, size_t size) {
  void* start = is_sealed_file(file, size)
                    ? mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_SHARED, file.get(), 0)
                    : MAP_FAILED;
  if (start == MAP_FAILED) return {};
  madvise(start, size, MADV_DONTFORK);
  // A core file would fill every page.
  madvise(start, size, MADV_DONTDUMP);
  return {static_cast<std::byte*>(start), size};
}

}  // namespace glrelay::os
