// Renders frames into a folder in several replays side by side. One whose server dies or drains goes on with
// whichever server then answers at the address.
#pragma once

#include "cli/flags/server_choice.h"
#include "cli/render/chosen_frames.h"
#include "client_lib/link/saving/frame_folder.h"

namespace glrelay::cli {

// Returns a warning for the user, or an empty string. Throws std::runtime_error.
std::string render_in_jobs(const ChosenFrames& chosen, const std::vector<bool>& wanted, uint32_t jobs,
                           const ServerChoice& server, const client::FrameFolder& folder);

// What the server's status says of a replay of these.
std::string task_name(const ChosenFrames& chosen, const std::vector<bool>& wanted);

}  // namespace glrelay::cli
