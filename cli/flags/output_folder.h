// The folder that frames or findings are saved in.
#pragma once

#include <unistd.h>

#include <filesystem>

#include "os/printable.h"

namespace glrelay::cli {

// So that trouble shows before any work is done. Throws std::system_error.
inline void prepare_folder(const std::string& folder, const std::string& what) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (!error && access(folder.c_str(), W_OK) != 0) error.assign(errno, std::generic_category());
  if (error) throw std::system_error(error, "cannot write " + what + " to " + os::printable(folder));
}

}  // namespace glrelay::cli
