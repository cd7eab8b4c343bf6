#include "render_core/commands/batch.h"

#include <vector>

#include "proto/command_table.h"
#include "proto/opcodes.h"
#include "render_core/backends/color_names.h"
#include "render_core/context/context.h"

namespace glrelay::render {

namespace {

// Whether the command would go wrong in a list that the driver runs by itself. See driver/list_effects.h.
bool splits_list(Context& context, const proto::Command& command) {
  using enum proto::Opcode;
  const auto word = [&](size_t at) {
    return command.parameters.size() >= 4 * (at + 1)
               ? proto::Reader(command.parameters.subspan(4 * at)).get<GLuint>()
               : 0;
  };
  switch (static_cast<proto::Opcode>(command.opcode)) {
    case DrawBuffer: return word(0) == GL_NONE || is_color_buffer(word(0));
    case ReadBuffer: return is_color_buffer(word(0));
    // The first name follows the count and the array's length.
    case DrawBuffers: return word(2) == GL_NONE || is_color_buffer(word(2));
    case ClearBufferfv: return word(0) == GL_COLOR;
    case Accum: return true;
    case Clear: return (word(0) & GL_ACCUM_BUFFER_BIT) != 0;
    case PushAttrib: return ++context.open_list.pushes, false;
    // It may bring back a buffer that was chosen before this part began.
    case PopAttrib: return --context.open_list.pushes < 0 || !context.open_list.parts.empty();
    default: return false;
  }
}

void split_list_at(Context& context, const proto::Command& command) {
  const auto run =
      [opcode = command.opcode,
       bytes = std::vector(command.parameters.begin(), command.parameters.end())](Context& its_context) {
        run_command(its_context, {opcode, bytes});
      };
  const bool executes = context.list_mode == GL_COMPILE_AND_EXECUTE;
  context.outside_list(
      [&] {
        if (executes) run(context);
      },
      run);
}

}  // namespace

void run_command(Context& context, const proto::Command& command) {
  if (context.list_mode != 0 && splits_list(context, command) && context.can_split_list()) [[unlikely]] {
    return split_list_at(context, command);
  }
  const Decoder decoder = find_decoder(command.opcode);
  if (decoder == nullptr)
    throw proto::ProtocolError("malformed batch: no command has opcode " + std::to_string(command.opcode));
  try {
    proto::Reader parameters(command.parameters);
    decoder(context, parameters);
    context.framebuffer.end_draw();
  } catch (const proto::ProtocolError& error) {
    throw proto::ProtocolError(std::string("malformed ") + proto::find_command(command.opcode)->name +
                               " command: " + error.what());
  }
}

void run_batch(Context& context, proto::Bytes commands) {
  proto::for_each_command(commands, [&](const proto::Command& command) { run_command(context, command); });
}

}  // namespace glrelay::render
