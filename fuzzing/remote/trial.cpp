#include "fuzzing/remote/trial.h"

#include "proto/protocol.h"
#include "recording/writer.h"

namespace glrelay::fuzz {
namespace {

constexpr uint32_t kSurface = 1;
constexpr uint32_t kSide = 32;

v1::ClientMessage swap_message() {
  v1::ClientMessage message;
  message.mutable_swap_buffers()->set_surface(kSurface);
  return message;
}

}  // namespace

v1::PixelFormat trial_format() {
  v1::PixelFormat format;
  format.set_alpha_bits(8);
  format.set_depth_bits(24);
  format.set_stencil_bits(8);
  return format;
}

v1::ClientMessage surface_message(uint32_t format) {
  v1::ClientMessage message;
  v1::CreateSurface& surface = *message.mutable_create_surface();
  surface.set_surface(kSurface);
  surface.set_format(format);
  surface.set_width(kSide);
  surface.set_height(kSide);
  surface.set_double_buffered(true);
  return message;
}

std::vector<v1::ClientMessage> opening_messages(v1::CreateContext context, uint32_t id, uint32_t format) {
  context.set_context(id);
  context.set_share(0);
  context.set_format(format);
  std::vector<v1::ClientMessage> messages(2);
  *messages[0].mutable_create_context() = context;
  messages[1].mutable_bind()->set_context(id);
  messages[1].mutable_bind()->set_draw(kSurface);
  messages[1].mutable_bind()->set_read(kSurface);
  return messages;
}

std::vector<v1::ClientMessage> messages_of(std::span<const Call> calls, uint32_t context) {
  std::vector<v1::ClientMessage> messages;
  for (const Call& call : calls) {
    if (call.opcode == kSwap) {
      messages.push_back(swap_message());
      continue;
    }
    if (messages.empty() || !messages.back().has_batch() ||
        messages.back().batch().commands().size() > proto::kChunkBytes)
      messages.emplace_back().mutable_batch()->set_context(context);
    *messages.back().mutable_batch()->mutable_commands() += join_calls({&call, 1});
  }
  return messages;
}

// A driver may put its drawing off until the swap. The second is there because a replay ends with its last
// frame.
std::vector<v1::ClientMessage> closing_messages(uint32_t context) {
  std::vector<v1::ClientMessage> messages = {swap_message(), {}, swap_message()};
  messages[1].mutable_destroy_context()->set_context(context);
  return messages;
}

size_t count_calls(const Trial& trial) {
  size_t count = 0;
  for (const Stretch& stretch : trial) count += stretch.calls.size();
  return count;
}

void save(const Trial& trial, const std::string& path) {
  recording::check_recording_path(path);
  const auto writer = std::make_unique<recording::RecordingWriter>(recording::claim_recording_file(path, 0));
  v1::ClientMessage hello;
  hello.mutable_hello()->set_version(proto::kVersion);
  hello.mutable_hello()->set_program("glrelay");
  writer->add(hello);
  v1::ServerMessage welcome;
  *welcome.mutable_welcome()->add_formats() = trial_format();
  writer->add(welcome);
  writer->add(surface_message(0));
  uint32_t id = 0;
  for (const Stretch& stretch : trial) {
    ++id;
    for (const auto& part :
         {opening_messages(stretch.context, id, 0), messages_of(stretch.calls, id), closing_messages(id)}) {
      for (const v1::ClientMessage& message : part) writer->add(message);
    }
  }
  writer->finish();
}

}  // namespace glrelay::fuzz
