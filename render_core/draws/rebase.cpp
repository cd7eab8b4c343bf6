// The one step that every vertex-array draw goes through: check that it stays inside its arrays, rebase it
// onto the vertices that the client sent, and hand it to the driver.
//
// Rebasing moves the arrays, not the indices. Each client array is pointed at where its element 0 would be if
// the server had all of it, so gl_VertexID, gl_BaseVertex and gl_DrawID are what they would be locally.
#include "proto/sizes/value_counts.h"
#include "render_core/draws/draw_sources.h"
#include "render_core/draws/driver_draw.h"

namespace glrelay::render {
namespace {

using proto::Draw;
using proto::IndexRange;

// Runs a draw, and leaves the arrays as the program set them however that ends.
template <class Work>
void guarded(Context& context, Work work) {
  context.scratch.reset();
  GLenum error = GL_NO_ERROR;
  try {
    work();
  } catch (const DrawRefused&) {
    error = GL_INVALID_OPERATION;
  } catch (const std::bad_alloc&) {
    error = GL_OUT_OF_MEMORY;
  }
  if (!context.draws.elements.begun()) {
    context.draws.elements.end();
    context.draws.arrays.restore();
  }
  if (error != GL_NO_ERROR) context.raise(error);
}

bool can_draw(Context& context) {
  if (!context.outside_begin_end()) return false;
  context.draws.elements.end();
  return true;
}

// For a draw that GL rejects, or that is empty.
void report_errors(Context& context, Draw draw) {
  // Mesa does not check these while it compiles a display list.
  if (draw.first < 0 || draw.stride < 0 || draw.has_negative_part()) return context.raise(GL_INVALID_VALUE);
  // Compiling a draw maps its buffers, and llvmpipe crashes on one that has no storage.
  const bool only_empty = draw.count == 0 && draw.mode <= GL_PATCHES && draw.start <= draw.end &&
                          (!draw.has(proto::kIndexed) || proto::index_bytes(draw.type) != 0);
  if (context.list_mode != 0 && (only_empty || draw.draw_count == 0)) return;
  if (draw.has(proto::kIndirect) && Context::integer(GL_DRAW_INDIRECT_BUFFER_BINDING) == 0) {
    // A compatibility context reads the parameters before it looks at the mode.
    const uint64_t zeros =
        reinterpret_cast<uint64_t>(context.scratch.take_zeros(draw.draw_count > 0 ? draw.indirect_bytes() : 0));
    draw.offset = context.api() == Api::kCompatibility ? zeros : 0;
  }
  call_driver(draw, 0, 0, context.scratch);
}

void rebase_client_arrays(Context& context, const Draw& draw, const DrawSources& sources, IndexRange vertices) {
  DrawArrays& arrays = context.draws.arrays;
  const VertexBlock* last_block = nullptr;
  uint64_t origin = 0;
  for_each_slot(arrays.enabled().unbacked, [&](uint32_t slot) {
    const proto::ArrayInfo* info = arrays.data_for(draw, slot);
    const uint32_t divisor = arrays.unbacked(slot).divisor;
    const IndexRange used = divisor == 0 ? vertices : proto::instance_range(sources.instances(), divisor);
    if (!used.empty() && used.max > proto::kMaxVertex) throw DrawRefused{};
    if (info == nullptr) return arrays.disable(slot);
    const VertexBlock& block = context.draws.blocks.at(info->block);
    if (!block.covers(used)) throw DrawRefused{};
    if (std::exchange(last_block, &block) != &block) origin = block.origin(context.scratch);
    arrays.point(slot, origin + info->offset);
  });
}

void run(Context& context, Draw& draw) {
  if (!can_draw(context)) return;
  if (draw.has(proto::kIndirect) && !context.knows(GL_DRAW_INDIRECT_BUFFER_BINDING)) throw DrawRefused{};
  DrawSources sources(context, draw);
  if (!draw.reads_arrays()) return report_errors(context, draw);

  DrawArrays& arrays = context.draws.arrays;
  const uint32_t base = context.draws.base;
  const bool indirect = draw.has(proto::kIndirect);
  const bool driver_checks_nothing = context.list_mode != 0 || context.render_mode != GL_RENDER;
  const bool may_overflow = base != 0 && (indirect || !draw.has(proto::kIndexed));
  if (arrays.enabled().unbacked != 0 || driver_checks_nothing || may_overflow) {
    sources.resolve();
    const IndexRange vertices = proto::vertex_range(sources.indices());
    const uint64_t limit = driver_checks_nothing       ? arrays.vertices_in_buffers(sources.instances())
                           : draw.has(proto::kIndexed) ? UINT64_MAX
                                                       : uint64_t{proto::kMaxVertex} + 1;
    if (vertices.empty() && driver_checks_nothing) return;
    if (!vertices.empty() && vertices.max >= limit) throw DrawRefused{};
    rebase_client_arrays(context, draw, sources, vertices);
    if (context.list_mode != 0 && !draw.has(proto::kHasInstances | proto::kIndirect)) arrays.pin_instanced();
    if (indirect && base != 0) sources.add_base_to_indirect();
  }
  call_driver(draw, indirect ? sources.indirect_origin() : sources.index_origin(), base, context.scratch);
}

// The number of vertices is known only to the GPU, so there is nothing to check client arrays against.
template <class Call>
void draw_feedback(Context& context, Call call) {
  guarded(context, [&] {
    if (!can_draw(context)) return;
    DrawArrays& arrays = context.draws.arrays;
    for_each_slot(arrays.enabled().unbacked, [&](uint32_t slot) {
      if (arrays.unbacked(slot).address != 0) throw DrawRefused{};
      arrays.disable(slot);
    });
    // A list would run the draw later, on whatever arrays are enabled then.
    if (context.list_mode != 0 || context.render_mode != GL_RENDER) throw DrawRefused{};
    call();
  });
}

}  // namespace

void raw::draw(Context& context, proto::Opcode opcode, proto::Reader& reader) {
  Draw draw = proto::read_draw(opcode, reader, context.draws.decoded);
  guarded(context, [&] {
    if (draw.form == proto::Opcode::ArrayElement) return context.draws.elements.feed(draw);
    if (context.framebuffer.wants_draw()) run(context, draw);
  });
  context.draws.blocks.end_draw();
}

void raw::GetVertexUse(Context& context, proto::Reader& reader) {
  const auto opcode = static_cast<proto::Opcode>(reader.get<uint32_t>());
  Draw draw = proto::read_draw(opcode, reader, context.draws.decoded);
  context.scratch.reset();
  proto::Writer& out = context.start_reply();
  try {
    if (!can_draw(context) || (draw.has(proto::kIndirect) && !context.knows(GL_DRAW_INDIRECT_BUFFER_BINDING)))
      throw DrawRefused{};
    DrawSources sources(context, draw);
    if (!draw.reads_arrays()) throw DrawRefused{};
    sources.resolve();
    const IndexRange vertices = proto::vertex_range(sources.indices());
    if (vertices.max > proto::kMaxVertex) throw DrawRefused{};
    proto::VertexRunFinder finder;
    for (const auto runs : {finder.find(sources.indices(), vertices), sources.instances()}) {
      out.put(static_cast<uint32_t>(runs.size()));
      for (const proto::VertexRun& run : runs) out.put(run);
    }
  } catch (const DrawRefused&) {
    // The reply stays empty, and the draw itself will raise the error.
  }
  context.send_reply();
}

void handle::DrawTransformFeedback(Context& context, GLenum mode, GLuint id) {
  draw_feedback(context, [&] { gl.DrawTransformFeedback(mode, id); });
}

void handle::DrawTransformFeedbackInstanced(Context& context, GLenum mode, GLuint id, GLsizei instancecount) {
  draw_feedback(context, [&] { gl.DrawTransformFeedbackInstanced(mode, id, instancecount); });
}

void handle::DrawTransformFeedbackStream(Context& context, GLenum mode, GLuint id, GLuint stream) {
  draw_feedback(context, [&] { gl.DrawTransformFeedbackStream(mode, id, stream); });
}

void handle::DrawTransformFeedbackStreamInstanced(Context& context, GLenum mode, GLuint id, GLuint stream,
                                                  GLsizei instancecount) {
  draw_feedback(context, [&] { gl.DrawTransformFeedbackStreamInstanced(mode, id, stream, instancecount); });
}

}  // namespace glrelay::render
