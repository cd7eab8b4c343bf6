#include "client_lib/link/saving/outputs.h"

#include <filesystem>

#include "client_lib/link/guest/calls.h"
#include "client_lib/link/saving/courier.h"
#include "client_lib/link/saving/frame_folder.h"
#include "os/printable.h"
#include "os/run_id.h"
#include "os/variables.h"

namespace glrelay::client {

FrameSaver open_frames_out(const std::string& folder, bool replaces) {
  const uint64_t run = os::run_id("GLRELAY_FRAMES_OUT");
  if (needs_courier("GLRELAY_FRAMES_OUT", folder)) {
    return [run, folder](std::string_view png) {
      const std::string failure = ask_courier(call_courier(run, folder), kFrame, png);
      if (!failure.empty()) throw std::runtime_error(failure);
    };
  }
  using enum FrameFolder::Replace;
  return std::bind_front(
      &FrameFolder::add,
      std::make_shared<FrameFolder>(folder, FrameFolder::origin_of_run(run), replaces ? kOthers : kNothing));
}

RecordingOutput recording_output() {
  const std::string wanted = os::variable("GLRELAY_RECORD");
  if (wanted.empty()) return {};
  const uint64_t run = os::run_id("GLRELAY_RECORD");
  return {run, [run, first = std::filesystem::absolute(wanted)]() -> recording::RecordingFile {
            if (!needs_courier("GLRELAY_RECORD", first.parent_path())) return next_recording_file(first, run);
            os::Descriptor socket = call_courier(run, first);
            const std::string answer = ask_courier(socket, kRecording, "");
            if (answer.size() > 1) throw std::runtime_error(answer);
            return {first, first, std::move(socket), answer == "1"};
          }};
}

recording::RecordingFile next_recording_file(const std::string& first, uint64_t run) {
  recording::RecordingFile file = recording::claim_recording_file(first, run);
  if (file.is_further_session) guest::say("a further session is recorded to ", os::printable(file.name));
  return file;
}

}  // namespace glrelay::client
