#include "render_core/draws/rebase.h"

#include "proto/sizes/value_counts.h"
#include "render_core/draws/draw_sources.h"
#include "render_core/draws/driver_draw.h"

namespace glrelay::render {
namespace {

using proto::Draw;
using proto::IndexRange;

// Runs a draw, and leaves the arrays as the program set them however that ends.
template <class Work>
void guarded(DriverContext& context, DrawState& draws, Work work) {
  context.scratch.reset();
  GLenum error = GL_NO_ERROR;
  try {
    work();
  } catch (const DrawRefused&) {
    error = GL_INVALID_OPERATION;
  } catch (const std::bad_alloc&) {
    error = GL_OUT_OF_MEMORY;
  }
  if (!context.has_begun) {
    draws.elements.end();
    draws.arrays.restore();
  }
  if (error != GL_NO_ERROR) context.raise(error);
}

bool can_draw(DriverContext& context, DrawState& draws) {
  if (!context.outside_begin_end()) return false;
  draws.elements.end();
  return true;
}

// For a draw that GL rejects, or that is empty.
void report_errors(DriverContext& context, Draw draw) {
  // Mesa does not check these while it compiles a display list.
  if (draw.first < 0 || draw.stride < 0 || draw.has_negative_part()) return context.raise(GL_INVALID_VALUE);
  // Compiling a draw maps its buffers, and llvmpipe crashes on one that has no storage.
  const bool only_empty = draw.count == 0 && draw.mode <= GL_PATCHES && draw.start <= draw.end &&
                          (!draw.has(proto::kIndexed) || proto::index_bytes(draw.type) != 0);
  if (context.list_mode != 0 && (only_empty || draw.draw_count == 0)) return;
  if (draw.has(proto::kIndirect) && DriverContext::integer(GL_DRAW_INDIRECT_BUFFER_BINDING) == 0) {
    // A compatibility context reads the parameters before it looks at the mode.
    const uint64_t zeros =
        reinterpret_cast<uint64_t>(context.scratch.take_zeros(draw.draw_count > 0 ? draw.indirect_bytes() : 0));
    draw.offset = context.api() == Api::kCompatibility ? zeros : 0;
  }
  call_driver(draw, 0, 0, context.scratch);
}

// Mesa's GPU drivers copy client arrays to buffers, and get that wrong for all but the plainest draws: they
// renumber gl_VertexID where indices are sparse, stop at an empty list, and miss vertices whose sum wraps. Such
// a draw gets buffers from us. A buffer has to start at element 0, so one that would be huge is left to the
// driver.
bool needs_buffers(const DriverContext& context, const Draw& draw, const DrawSources& sources,
                   IndexRange vertices) {
  if (context.description().has(kReadsClientArrays) || context.list_mode != 0 || vertices.empty()) return false;
  if (draw.has(proto::kHasParts | proto::kIndirect)) return true;
  const proto::IndexList list = sources.indices().lists.front();
  return draw.has(proto::kIndexed) && (list.bias != 0 || vertices.max - vertices.min >= list.count);
}

void rebase_client_arrays(DriverContext& context, DrawState& draws, const Draw& draw,
                          const DrawSources& sources, IndexRange vertices) {
  DrawArrays& arrays = draws.arrays;
  const VertexBlock* last_block = nullptr;
  uint64_t origin = 0;
  GLuint buffer = 0;
  const bool wants_buffers = needs_buffers(context, draw, sources, vertices);
  for_each_slot(arrays.enabled().unbacked, [&](uint32_t slot) {
    const proto::ArrayInfo* info = arrays.data_for(draw, slot);
    const uint32_t divisor = arrays.unbacked(slot).divisor;
    const IndexRange used = divisor == 0 ? vertices : proto::instance_range(sources.instances(), divisor);
    if (!used.empty() && used.max > proto::kMaxVertex) throw DrawRefused{};
    if (info == nullptr) return arrays.disable(slot);
    const VertexBlock& block = draws.blocks.at(info->block);
    if (!block.covers(used)) throw DrawRefused{};
    if (std::exchange(last_block, &block) != &block) {
      origin = block.origin(context.scratch);
      buffer = wants_buffers ? arrays.copy_to_buffer(block, origin) : 0;
    }
    arrays.point(slot, (buffer != 0 ? 0 : origin) + info->offset, buffer);
  });
}

void run(DriverContext& context, DrawState& draws, Draw& draw) {
  if (!can_draw(context, draws)) return;
  if (draw.has(proto::kIndirect) && !context.has_state(GL_DRAW_INDIRECT_BUFFER_BINDING)) throw DrawRefused{};
  DrawSources sources(context, draws, draw);
  if (!draw.reads_arrays()) return report_errors(context, draw);

  DrawArrays& arrays = draws.arrays;
  const uint32_t base = draws.base;
  const bool indirect = draw.has(proto::kIndirect);
  const bool driver_checks_nothing = context.list_mode != 0 || context.render_mode != GL_RENDER;
  const bool may_overflow = base != 0 && (indirect || !draw.has(proto::kIndexed));
  if (arrays.enabled().unbacked != 0 || driver_checks_nothing || may_overflow) {
    // The driver may get a copy of the parameters, and would then not see where they were.
    if (indirect && draw.offset % 4 != 0) return context.raise(GL_INVALID_VALUE);
    sources.resolve();
    const IndexRange vertices = proto::vertex_range(sources.indices());
    const uint64_t limit = driver_checks_nothing       ? arrays.vertices_in_buffers(sources.instances())
                           : draw.has(proto::kIndexed) ? UINT64_MAX
                                                       : uint64_t{proto::kMaxVertex} + 1;
    if (vertices.empty() && driver_checks_nothing) return;
    if (!vertices.empty() && vertices.max >= limit) throw DrawRefused{};
    rebase_client_arrays(context, draws, draw, sources, vertices);
    if (context.list_mode != 0 && !draw.has(proto::kHasInstances | proto::kIndirect)) arrays.pin_instanced();
    if (indirect && base != 0) sources.add_base_to_indirect();
  }
  call_driver(draw, indirect ? sources.indirect_origin() : sources.index_origin(), base, context.scratch);
}

}  // namespace

void write_vertex_use(DriverContext& context, DrawState& draws, Draw& draw, proto::Writer& out) {
  context.scratch.reset();
  try {
    if (!can_draw(context, draws) ||
        (draw.has(proto::kIndirect) && !context.has_state(GL_DRAW_INDIRECT_BUFFER_BINDING)))
      throw DrawRefused{};
    DrawSources sources(context, draws, draw);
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
}

void run_draw(DriverContext& context, DrawState& draws, Draw& draw) {
  guarded(context, draws, [&] {
    draw.form == proto::Opcode::ArrayElement ? draws.elements.feed(draw) : run(context, draws, draw);
  });
}

void run_feedback_draw(DriverContext& context, DrawState& draws, const std::function<void()>& call) {
  const auto refuse = [&] {
    context.refuse(
        "glDrawTransformFeedback is not relayed with client arrays, in a display list, or in feedback or "
        "selection mode; it gives GL_INVALID_OPERATION");
    throw DrawRefused{};
  };
  guarded(context, draws, [&] {
    if (!can_draw(context, draws)) return;
    DrawArrays& arrays = draws.arrays;
    for_each_slot(arrays.enabled().unbacked, [&](uint32_t slot) {
      if (arrays.unbacked(slot).address != 0) refuse();
      arrays.disable(slot);
    });
    // A list would run the draw later, on whatever arrays are enabled then.
    if (context.list_mode != 0 || context.render_mode != GL_RENDER) refuse();
    call();
  });
}

}  // namespace glrelay::render
