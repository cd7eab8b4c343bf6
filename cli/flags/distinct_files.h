// Two flags must not name one file, however they spell it.
#pragma once

#include <algorithm>
#include <filesystem>
#include <stdexcept>
#include <string>
#include <vector>

#include "client_lib/link/saving/frame_folder.h"
#include "os/printable.h"
#include "os/whole_file.h"
#include "recording/files.h"

namespace glrelay::cli {

struct NamedFile {
  enum Kind { kFile, kRecordings, kFrames };

  const char* flag;
  // Empty if the flag is not given.
  std::string path;
  Kind kind = kFile;
};

// Throws std::runtime_error.
inline void check_distinct(std::vector<NamedFile> files) {
  namespace fs = std::filesystem;
  std::erase_if(files, [](const NamedFile& file) { return file.path.empty() || os::is_stream(file.path); });
  std::error_code missing;
  for (NamedFile& file : files) {
    const fs::path path = fs::weakly_canonical(fs::absolute(os::follow_links(file.path)), missing);
    if (!missing) file.path = path.has_filename() ? path : path.parent_path();
  }
  for (const NamedFile& one : files) {
    for (const NamedFile& other : files) {
      const fs::path path = other.path;
      const bool is_numbered = one.kind == NamedFile::kRecordings
                                   ? recording::is_numbered_sibling(path, one.path)
                                   : one.kind == NamedFile::kFrames && path.parent_path() == one.path &&
                                         client::FrameFolder::frame_number(path.filename().string());
      if (&one != &other && (is_numbered || one.path == path || fs::equivalent(one.path, path, missing)))
        throw std::runtime_error(std::string(one.flag) + " and " + other.flag + " would both use " +
                                 os::printable(other.path) + "; give each a file of its own");
    }
  }
}

}  // namespace glrelay::cli
