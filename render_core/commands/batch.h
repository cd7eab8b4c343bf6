// Runs the commands of a batch.
#pragma once

#include "proto/wire/framing.h"

namespace glrelay::render {

class Context;

// Generated. Null for an opcode that means nothing.
using Decoder = void (*)(Context& context, proto::Reader& reader);
Decoder find_decoder(uint16_t opcode);

// Both need the context to be current. They throw ProtocolError, naming the command, if one is malformed.
void run_command(Context& context, const proto::Command& command);
void run_batch(Context& context, proto::Bytes commands);

}  // namespace glrelay::render
