// A process of the program may have file systems of its own, in which the folder for frames or recordings is
// missing, read-only or another one. It then hands them to `glrelay run`, which writes them. The way there is a
// socket with no file, which takes only the run's own user and root.
#pragma once

#include <cstdint>
#include <string>

#include "os/descriptor.h"

namespace glrelay::client {

// In the envelopes of os::MessageSocket. Each is answered by kDone, which is empty or says what has gone wrong.
enum CourierMessage : uint32_t {
  kFrame = 1,  // A PNG file.
  kRecording,  // The rest of the connection is a recording. The answer says "1" if it is a numbered one.
  kDone,
};

inline constexpr size_t kLargestCourierMessage = size_t{1} << 30;

std::string courier_socket(uint64_t run);
// In the launcher, for the path that `variable` holds: lets the program's processes recognize its folder.
void publish_folder(const char* variable, const std::string& folder);
// Whether the launcher has published a folder that this process cannot write under the same path.
bool needs_courier(const char* variable, const std::string& folder);
// Throws std::runtime_error, which names `what` is to be saved.
os::Descriptor call_courier(uint64_t run, const std::string& what);
// Sends a message, and returns the answer. Throws std::runtime_error.
std::string ask_courier(const os::Descriptor& socket, CourierMessage kind, std::string_view bytes);

}  // namespace glrelay::client
