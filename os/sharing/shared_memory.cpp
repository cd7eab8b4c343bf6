#include "os/sharing/shared_memory.h"

#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/shm.h>

#include <system_error>

namespace glrelay::os {
namespace {

constexpr const char* kInFile = "input";

void* map(int file, size_t size) { return mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0); }

}  // namespace

SharedMemory::SharedMemory(size_t size)
    : size_(size), file_(memfd_create("glrelay", MFD_CLOEXEC)), name_(kInFile) {
  rlimit file_size{};
  if (file_ && getrlimit(RLIMIT_FSIZE, &file_size) == 0 && file_size.rlim_cur < size) {
    // That limit counts for a file in memory too. System V's memory is second best, since it can be found by
    // number.
    const int segment = shmget(IPC_PRIVATE, size, 0600);
    data_ = shmat(segment, nullptr, 0);
    shmctl(segment, IPC_RMID, nullptr);
    name_ = std::to_string(segment);
  } else {
    data_ =
        file_ && ftruncate(file_.get(), static_cast<off_t>(size)) == 0 ? map(file_.get(), size) : MAP_FAILED;
  }
  if (data_ == MAP_FAILED) throw std::system_error(errno, std::generic_category());
  madvise(data_, size, MADV_DONTFORK);
}

SharedMemory::~SharedMemory() { munmap(data_, size_); }

void* SharedMemory::attach(const std::string& name, size_t size) {
  const bool is_number = !name.empty() && name.find_first_not_of("0123456789") == std::string::npos;
  void* data = is_number ? shmat(std::atoi(name.c_str()), nullptr, 0)
               : name == kInFile && lseek(STDIN_FILENO, 0, SEEK_END) == static_cast<off_t>(size)
                   ? map(STDIN_FILENO, size)
                   : MAP_FAILED;
  return data != MAP_FAILED ? data : nullptr;
}

}  // namespace glrelay::os
