// Draws. Each that uses vertex arrays fills in one Draw, and does nothing else.
#include "client_lib/gl/entry_points.h"

namespace glrelay::client {
namespace {

using proto::Opcode;

void send(GlContext& context, const proto::Draw& draw) {
  context.publish_mappings();
  if (!context.vertices.send(draw)) expect_any_error(context.model);
}

template <class Part>
void send_multi(GlContext& context, Opcode form, GLenum mode, GLenum type, GLsizei drawcount, Part part) {
  context.vertices.parts.clear();
  for (GLsizei i = 0; i < drawcount; ++i) context.vertices.parts.push_back(part(i));
  send(context, {.form = form, .mode = mode, .type = type, .draw_count = drawcount});
}

GLenum mode_at(const GLenum* modes, GLint stride, GLsizei i) {
  GLenum mode = 0;
  std::memcpy(&mode, reinterpret_cast<const std::byte*>(modes) + ptrdiff_t{stride} * i, sizeof mode);
  return mode;
}

}  // namespace

void local::ArrayElement(GlContext& context, GLint i) {
  send(context, {.form = Opcode::ArrayElement, .first = i});
}

void local::DrawArrays(GlContext& context, GLenum mode, GLint first, GLsizei count) {
  send(context, {.form = Opcode::DrawArrays, .mode = mode, .first = first, .count = count});
}

void local::DrawArraysInstanced(GlContext& context, GLenum mode, GLint first, GLsizei count,
                                GLsizei instancecount) {
  send(context, {.form = Opcode::DrawArraysInstanced,
                 .mode = mode,
                 .first = first,
                 .count = count,
                 .instances = instancecount});
}

void local::DrawArraysInstancedBaseInstance(GlContext& context, GLenum mode, GLint first, GLsizei count,
                                            GLsizei instancecount, GLuint baseinstance) {
  send(context, {.form = Opcode::DrawArraysInstancedBaseInstance,
                 .mode = mode,
                 .first = first,
                 .count = count,
                 .instances = instancecount,
                 .base_instance = baseinstance});
}

void local::DrawElements(GlContext& context, GLenum mode, GLsizei count, GLenum type, const void* indices) {
  send(context, {.form = Opcode::DrawElements,
                 .mode = mode,
                 .offset = address_of(indices),
                 .count = count,
                 .type = type});
}

void local::DrawElementsBaseVertex(GlContext& context, GLenum mode, GLsizei count, GLenum type,
                                   const void* indices, GLint basevertex) {
  send(context, {.form = Opcode::DrawElementsBaseVertex,
                 .mode = mode,
                 .offset = address_of(indices),
                 .count = count,
                 .type = type,
                 .base_vertex = basevertex});
}

void local::DrawRangeElements(GlContext& context, GLenum mode, GLuint start, GLuint end, GLsizei count,
                              GLenum type, const void* indices) {
  send(context, {.form = Opcode::DrawRangeElements,
                 .mode = mode,
                 .offset = address_of(indices),
                 .start = start,
                 .end = end,
                 .count = count,
                 .type = type});
}

void local::DrawRangeElementsBaseVertex(GlContext& context, GLenum mode, GLuint start, GLuint end,
                                        GLsizei count, GLenum type, const void* indices, GLint basevertex) {
  send(context, {.form = Opcode::DrawRangeElementsBaseVertex,
                 .mode = mode,
                 .offset = address_of(indices),
                 .start = start,
                 .end = end,
                 .count = count,
                 .type = type,
                 .base_vertex = basevertex});
}

void local::DrawElementsInstanced(GlContext& context, GLenum mode, GLsizei count, GLenum type,
                                  const void* indices, GLsizei instancecount) {
  send(context, {.form = Opcode::DrawElementsInstanced,
                 .mode = mode,
                 .offset = address_of(indices),
                 .count = count,
                 .type = type,
                 .instances = instancecount});
}

void local::DrawElementsInstancedBaseVertex(GlContext& context, GLenum mode, GLsizei count, GLenum type,
                                            const void* indices, GLsizei instancecount, GLint basevertex) {
  send(context, {.form = Opcode::DrawElementsInstancedBaseVertex,
                 .mode = mode,
                 .offset = address_of(indices),
                 .count = count,
                 .type = type,
                 .instances = instancecount,
                 .base_vertex = basevertex});
}

void local::DrawElementsInstancedBaseVertexBaseInstance(GlContext& context, GLenum mode, GLsizei count,
                                                        GLenum type, const void* indices, GLsizei instancecount,
                                                        GLint basevertex, GLuint baseinstance) {
  send(context, {.form = Opcode::DrawElementsInstancedBaseVertexBaseInstance,
                 .mode = mode,
                 .offset = address_of(indices),
                 .count = count,
                 .type = type,
                 .instances = instancecount,
                 .base_vertex = basevertex,
                 .base_instance = baseinstance});
}

void local::DrawElementsInstancedBaseInstance(GlContext& context, GLenum mode, GLsizei count, GLenum type,
                                              const void* indices, GLsizei instancecount, GLuint baseinstance) {
  DrawElementsInstancedBaseVertexBaseInstance(context, mode, count, type, indices, instancecount, 0,
                                              baseinstance);
}

void local::DrawElementArrayATI(GlContext& context, GLenum mode, GLsizei count) {
  send(context, {.form = Opcode::DrawElementArrayATI, .mode = mode, .count = count});
}

void local::DrawRangeElementArrayATI(GlContext& context, GLenum mode, GLuint start, GLuint end, GLsizei count) {
  send(context,
       {.form = Opcode::DrawRangeElementArrayATI, .mode = mode, .start = start, .end = end, .count = count});
}

void local::MultiDrawArrays(GlContext& context, GLenum mode, const GLint* first, const GLsizei* count,
                            GLsizei drawcount) {
  send_multi(context, Opcode::MultiDrawArrays, mode, 0, drawcount, [&](GLsizei i) {
    return proto::DrawPart{static_cast<uint32_t>(first[i]), count[i]};
  });
}

void local::MultiDrawElements(GlContext& context, GLenum mode, const GLsizei* count, GLenum type,
                              const void* const* indices, GLsizei drawcount) {
  send_multi(context, Opcode::MultiDrawElements, mode, type, drawcount, [&](GLsizei i) {
    return proto::DrawPart{address_of(indices[i]), count[i]};
  });
}

void local::MultiDrawElementsBaseVertex(GlContext& context, GLenum mode, const GLsizei* count, GLenum type,
                                        const void* const* indices, GLsizei drawcount,
                                        const GLint* basevertex) {
  send_multi(context, Opcode::MultiDrawElementsBaseVertex, mode, type, drawcount, [&](GLsizei i) {
    return proto::DrawPart{address_of(indices[i]), count[i], basevertex != nullptr ? basevertex[i] : 0};
  });
}

void local::MultiModeDrawArraysIBM(GlContext& context, const GLenum* mode, const GLint* first,
                                   const GLsizei* count, GLsizei primcount, GLint modestride) {
  for (GLsizei i = 0; i < primcount; ++i) {
    if (count[i] > 0) DrawArrays(context, mode_at(mode, modestride, i), first[i], count[i]);
  }
}

void local::MultiModeDrawElementsIBM(GlContext& context, const GLenum* mode, const GLsizei* count, GLenum type,
                                     const void* const* indices, GLsizei primcount, GLint modestride) {
  for (GLsizei i = 0; i < primcount; ++i) {
    if (count[i] > 0) DrawElements(context, mode_at(mode, modestride, i), count[i], type, indices[i]);
  }
}

void local::DrawArraysIndirect(GlContext& context, GLenum mode, const void* indirect) {
  send(context, {.form = Opcode::DrawArraysIndirect, .mode = mode, .offset = address_of(indirect)});
}

void local::DrawElementsIndirect(GlContext& context, GLenum mode, GLenum type, const void* indirect) {
  send(context,
       {.form = Opcode::DrawElementsIndirect, .mode = mode, .offset = address_of(indirect), .type = type});
}

void local::MultiDrawArraysIndirect(GlContext& context, GLenum mode, const void* indirect, GLsizei drawcount,
                                    GLsizei stride) {
  send(context, {.form = Opcode::MultiDrawArraysIndirect,
                 .mode = mode,
                 .offset = address_of(indirect),
                 .draw_count = drawcount,
                 .stride = stride});
}

void local::MultiDrawElementsIndirect(GlContext& context, GLenum mode, GLenum type, const void* indirect,
                                      GLsizei drawcount, GLsizei stride) {
  send(context, {.form = Opcode::MultiDrawElementsIndirect,
                 .mode = mode,
                 .offset = address_of(indirect),
                 .type = type,
                 .draw_count = drawcount,
                 .stride = stride});
}

void local::MultiDrawArraysIndirectCount(GlContext& context, GLenum mode, const void* indirect,
                                         GLintptr drawcount, GLsizei maxdrawcount, GLsizei stride) {
  send(context, {.form = Opcode::MultiDrawArraysIndirectCount,
                 .mode = mode,
                 .offset = address_of(indirect),
                 .draw_count = maxdrawcount,
                 .stride = stride,
                 .count_offset = static_cast<uint64_t>(drawcount)});
}

void local::MultiDrawElementsIndirectCount(GlContext& context, GLenum mode, GLenum type, const void* indirect,
                                           GLintptr drawcount, GLsizei maxdrawcount, GLsizei stride) {
  send(context, {.form = Opcode::MultiDrawElementsIndirectCount,
                 .mode = mode,
                 .offset = address_of(indirect),
                 .type = type,
                 .draw_count = maxdrawcount,
                 .stride = stride,
                 .count_offset = static_cast<uint64_t>(drawcount)});
}

void hook::prepare_begin(GlContext& context) {
  if (!context.pointers.uses_client_arrays || context.pointers.in_begin_end) return;
  context.pointers.object();
  context.pointers.settle_rules();
}

void track::Begin(GlContext& context, GLenum /*mode*/) { context.begin_batch = context.stream.current_batch(); }

void track::End(GlContext& context) {
  // This batch starts inside the primitive, so no changes to a mapping can go ahead of it.
  if (context.group->mappings.any_persistent() && context.stream.current_batch() != context.begin_batch)
    context.stream.flush();
}

}  // namespace glrelay::client
