// Which file a session is recorded to. A recording holds one session, so a program with several gets a file for
// each: a.glr, a-2.glr, a-3.glr and so on. The files themselves say which are taken, since the program's
// processes may share nothing else.
//
// Where there is an earlier recording, the new one is NAME.partial until it is whole and has a frame.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "os/descriptor.h"

namespace glrelay::recording {

// Everything here throws std::runtime_error.

struct RecordingFile {
  std::string name;
  // The same, unless it is to replace that.
  std::string written;
  // Empty, and locked.
  os::Descriptor descriptor;
  bool is_further_session = false;
};

// Throws unless `first` can take a recording now.
void check_recording_path(const std::string& first);
RecordingFile claim_recording_file(const std::string& first, uint64_t run);
bool is_numbered_sibling(const std::string& path, const std::string& first);

// Owns nothing if another process holds the lock.
os::Descriptor open_locked(const std::string& path);
// For one that has got its index. False if it has no frames, and the earlier recording stays.
bool settle(const std::string& written, const std::string& name);

// The run's files that no process is writing, without descriptors. One that was to replace another, and has,
// is listed under its name.
std::vector<RecordingFile> files_of_run(const std::string& first, uint64_t run);

}  // namespace glrelay::recording
