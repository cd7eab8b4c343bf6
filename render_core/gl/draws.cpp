// Draws: those from vertex arrays, which all go through rebasing, and glBegin and glEnd.
#include "render_core/draws/rebase.h"
#include "render_core/gl/handlers.h"

namespace glrelay::render {

void raw::draw(Context& context, proto::Opcode opcode, proto::Reader& reader) {
  proto::Draw draw = proto::read_draw(opcode, reader, context.draws.decoded);
  if (context.leaves_draw_out) draw.make_empty();
  if (draw.form != proto::Opcode::ArrayElement) context.framebuffer.note_draw();
  run_draw(context, context.draws, draw);
  context.draws.blocks.end_draw();
}

void raw::GetVertexUse(Context& context, const own::GetVertexUse& command, proto::Reader& rest) {
  proto::Draw draw = proto::read_draw(static_cast<proto::Opcode>(command.opcode), rest, context.draws.decoded);
  write_vertex_use(context, context.draws, draw, context.start_reply());
  context.send_reply();
}

void handle::DrawTransformFeedback(Context& context, GLenum mode, GLuint id) {
  run_feedback_draw(context, context.draws, [&] { gl.DrawTransformFeedback(mode, id); });
}

void handle::DrawTransformFeedbackInstanced(Context& context, GLenum mode, GLuint id, GLsizei instancecount) {
  run_feedback_draw(context, context.draws,
                    [&] { gl.DrawTransformFeedbackInstanced(mode, id, instancecount); });
}

void handle::DrawTransformFeedbackStream(Context& context, GLenum mode, GLuint id, GLuint stream) {
  run_feedback_draw(context, context.draws, [&] { gl.DrawTransformFeedbackStream(mode, id, stream); });
}

void handle::DrawTransformFeedbackStreamInstanced(Context& context, GLenum mode, GLuint id, GLuint stream,
                                                  GLsizei instancecount) {
  run_feedback_draw(context, context.draws,
                    [&] { gl.DrawTransformFeedbackStreamInstanced(mode, id, stream, instancecount); });
}

void handle::Begin(Context& context, GLenum mode) {
  if (context.list_mode != GL_COMPILE && context.api() == Api::kCompatibility) {
    context.draws.elements.begin();
    context.note_possible_begin();
  }
  context.open_list.in_begin = context.list_mode != 0;
  gl.Begin(mode);
}

void handle::End(Context& context) {
  gl.End();
  context.open_list.in_begin = false;
  if (context.list_mode == GL_COMPILE) return;
  context.note_end();
  context.draws.elements.end();
}

}  // namespace glrelay::render
