// Zeroed memory for this process and one helper that it starts. The child of a fork does not get it.
#pragma once

#include <cstddef>
#include <string>

#include "os/descriptor.h"

namespace glrelay::os {

class SharedMemory {
 public:
  // Throws std::system_error.
  explicit SharedMemory(size_t size);
  SharedMemory(const SharedMemory&) = delete;
  SharedMemory& operator=(const SharedMemory&) = delete;
  ~SharedMemory();

  void* data() const { return data_; }

  // The helper needs the file as its standard input, and the name. The file can be taken once.
  Descriptor take_file() { return std::move(file_); }
  const std::string& name() const { return name_; }
  // In the helper, which keeps it to its end. Null if there is no such memory.
  static void* attach(const std::string& name, size_t size);

 private:
  size_t size_;
  void* data_ = nullptr;
  Descriptor file_;
  std::string name_;
};

}  // namespace glrelay::os
