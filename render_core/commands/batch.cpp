#include "render_core/commands/batch.h"

#include "proto/command_table.h"

namespace glrelay::render {

void run_command(Context& context, const proto::Command& command) {
  const Decoder decoder = find_decoder(command.opcode);
  if (decoder == nullptr)
    throw proto::ProtocolError("malformed batch: no command has opcode " + std::to_string(command.opcode));
  try {
    proto::Reader parameters(command.parameters);
    decoder(context, parameters);
  } catch (const proto::ProtocolError& error) {
    throw proto::ProtocolError(std::string("malformed ") + proto::find_command(command.opcode)->name +
                               " command: " + error.what());
  }
}

void run_batch(Context& context, proto::Bytes commands) {
  proto::for_each_command(commands, [&](const proto::Command& command) { run_command(context, command); });
}

}  // namespace glrelay::render
