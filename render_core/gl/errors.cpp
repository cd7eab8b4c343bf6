// The GL error. The client may ask for it, have it sent unasked, raise one itself, or claim to know it.
#include "render_core/gl/handlers.h"

namespace glrelay::render {

GLenum handle::GetError(Context& context) { return context.take_error(); }

void raw::RaiseError(Context& context, const own::RaiseError& command) {
  if (command.error < GL_INVALID_ENUM || command.error > GL_OUT_OF_MEMORY)
    throw proto::ProtocolError("it names no GL command.error");
  context.raise(command.error);
}

void raw::ReportError(Context& context) {
  if (const GLenum error = context.take_error())
    context.output().notice({context.id(), context.batches, error});
}

void raw::Checkpoint(Context& context, const own::Checkpoint& command) {
  const GLenum error = context.end_stretch();
  if (command.asks != 0) {
    context.verdicts.outcomes.push_back(error);
  } else if (error != command.error && error == GL_OUT_OF_MEMORY) {
    ++context.verdicts.out_of_memory;
  } else if (error != command.error) {
    // The error stays in the context, where the client's next glGetError will now look.
    context.verdicts.wrong_claims.push_back(command.last_opcode);
  }
}

void raw::WrongAnswer(Context& context, const own::WrongAnswer& command) {
  context.verdicts.wrong_claims.push_back(command.opcode);
}

void raw::Trial(Context& context, const own::Trial& command) {
  command.begins != 0 ? context.begin_trial() : context.end_trial();
}

}  // namespace glrelay::render
