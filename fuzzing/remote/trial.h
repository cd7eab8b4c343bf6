// What is sent to a server in one session, in the form in which it is reduced and saved.
#pragma once

#include "fuzzing/mutation/calls.h"
#include "proto/relay.pb.h"

namespace glrelay::fuzz {

// No command has this opcode. It stands for a swap.
inline constexpr uint16_t kSwap = 0;

// All that one context is given.
struct Stretch {
  v1::CreateContext context;
  Calls calls;
};

using Trial = std::vector<Stretch>;

// The messages that both a session and its recording are made of. All draw to one surface, of the format with
// this index.
v1::PixelFormat trial_format();
v1::ClientMessage surface_message(uint32_t format);
std::vector<v1::ClientMessage> opening_messages(v1::CreateContext context, uint32_t id, uint32_t format);
std::vector<v1::ClientMessage> messages_of(std::span<const Call> calls, uint32_t context);
std::vector<v1::ClientMessage> closing_messages(uint32_t context);

size_t count_calls(const Trial& trial);
// Throws recording::RecordingError.
void save(const Trial& trial, const std::string& path);

}  // namespace glrelay::fuzz
