// What each target's input means. docs/internals/fuzz-targets.md describes the formats.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "proto/relay.pb.h"
#include "proto/wire/writer.h"
#include "render_core/session.h"
#include "tests/fuzz/checking/backend.h"

namespace glrelay::fuzz {

using Messages = std::vector<v1::ClientMessage>;

// Each message is behind its 32-bit length. Splitting stops at the first that is not whole.
template <class Message = v1::ClientMessage>
std::vector<Message> split(const std::string& input) {
  std::vector<Message> messages;
  try {
    for (proto::Reader in(proto::as_bytes(input)); in.left() > 0;) {
      const proto::Bytes bytes = in.bytes(in.get<uint32_t>());
      Message message;
      if (!message.ParseFromArray(bytes.data(), bytes.size())) break;
      messages.push_back(std::move(message));
    }
  } catch (const proto::ProtocolError&) {
    // The rest is no whole message.
  }
  return messages;
}

template <class Message>
std::string join(const std::vector<Message>& messages) {
  proto::Writer out;
  for (const Message& message : messages) {
    out.put(static_cast<uint32_t>(message.ByteSizeLong()));
    out.bytes(proto::as_bytes(message.SerializeAsString()));
  }
  return std::string(proto::as_text(out.view()));
}

// A batch input starts with a word that chooses the kind of context.
inline constexpr size_t kBatchHeader = 4;
std::string batch_header(const v1::CreateContext& context);
v1::CreateContext context_of_batch(const std::string& input);
// A whole session that draws one frame with the input's commands, in the pixel format with this index.
Messages session_of_batch(const std::string& input, uint32_t format);

// Whatever comes in, what goes out has to be a message that a client can take.
v1::ServerMessage expect_readable(const render::OutgoingMessage& out);
// False if the session has ended with a reason. `take` gets what it sends.
bool run_session(render::Backend& backend, const Messages& messages,
                 const std::function<void(const v1::ServerMessage&)>& take = nullptr);

// A batch, on the checking back end or on the real driver. It may run in the context of earlier inputs.
void run_decoder(const std::string& input);
void run_on_driver(const std::string& input);
// A batch, which is recorded with its effects, and then replayed by the plan that those lead to.
void run_analysis(const std::string& input);
// Changes to a disk cache, which a client then starts from.
void run_cache(const std::string& input);
// The choices of a script of GL calls, which has to be told the same directly and relayed.
void run_answers(const std::string& input);
// The same in this process. Returns the script's log.
std::vector<std::string> compare_answers(const std::string& input);

// The client's input is a list of steps.
void run_client(const std::string& input);
std::vector<std::string> describe_client_steps(const std::string& input);
std::vector<std::string> client_seeds();

void run_frames(const std::string& input);
std::vector<std::string> describe_frames(const std::string& input);
std::vector<std::string> frame_seeds();

void run_replies(const std::string& input);
std::vector<std::string> describe_replies(const std::string& input);
std::vector<std::string> reply_seeds();

// Reads the input as a recording, and passes on what `glrelay dump` would print.
void read_recording(const std::string& input, const std::function<void(const std::string&)>& print);
// Turns messages into an input for read_recording().
std::string recording_seed(const Messages& messages);

}  // namespace glrelay::fuzz
