// Where a process of the program saves its frames and its recordings.
#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "recording/files.h"

namespace glrelay::client {

// Everything here, and what it returns, throws std::runtime_error.

// Saves a PNG file as the run's next frame. Any thread may call it.
using FrameSaver = std::function<void(std::string_view png)>;
FrameSaver open_frames_out(const std::string& folder, bool replaces);

struct RecordingOutput {
  uint64_t run = 0;
  // Gives another file each time. Null if nothing is to be recorded.
  std::function<recording::RecordingFile()> next_file = nullptr;
};
// From GLRELAY_RECORD.
RecordingOutput recording_output();

// For the courier too: says so if it is not the first.
recording::RecordingFile next_recording_file(const std::string& first, uint64_t run);

}  // namespace glrelay::client
