#include "os/whole_file.h"

#include <unistd.h>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <stdexcept>

namespace glrelay::os {

void replace_file(const std::string& path, std::string_view contents) {
  const std::string partial = path + "." + std::to_string(getpid()) + ".partial";
  if (std::FILE* file = std::fopen(partial.c_str(), "wbe")) {
    const bool written = std::fwrite(contents.data(), 1, contents.size(), file) == contents.size();
    if (std::fclose(file) == 0 && written && std::rename(partial.c_str(), path.c_str()) == 0) return;
  }
  const std::string reason = std::strerror(errno);
  unlink(partial.c_str());
  throw std::runtime_error(reason);
}

}  // namespace glrelay::os
