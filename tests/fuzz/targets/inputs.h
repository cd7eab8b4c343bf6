// What each target's input means. docs/fuzzing.md describes the formats.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "proto/relay.pb.h"
#include "render_core/backends/backend.h"

namespace glrelay::fuzz {

using Messages = std::vector<v1::ClientMessage>;

// Each message is behind its 32-bit length. Splitting stops at the first that is not whole.
Messages split_messages(const std::string& input);
std::string join_messages(const Messages& messages);

// A batch input starts with a word that chooses the kind of context.
inline constexpr size_t kBatchHeader = 4;
std::string batch_header(const v1::CreateContext& context);
// A whole session that draws one frame with the input's commands, in the pixel format with this index.
Messages session_of_batch(const std::string& input, uint32_t format);

void run_session(render::Backend& backend, const Messages& messages);
render::Backend& checking_backend();

// The client's input is a list of steps.
void run_client(const std::string& input);
std::vector<std::string> describe_client_steps(const std::string& input);
std::vector<std::string> client_seeds();

// Reads the input as a recording, and passes on what `glrelay dump` would print.
void read_recording(const std::string& input, const std::function<void(const std::string&)>& print);
// Turns messages into an input for read_recording().
std::string recording_seed(const Messages& messages);

}  // namespace glrelay::fuzz
