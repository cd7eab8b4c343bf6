// One of the client's GL contexts: the driver's context, and what render_core adds to it.
#pragma once

#include <set>

#include "os/pages.h"
#include "proto/steps.h"
#include "render_core/context/notices.h"
#include "render_core/draws/draw_state.h"
#include "render_core/driver/driver_context.h"
#include "render_core/surfaces/default_framebuffer.h"

namespace glrelay::render {

// A session's EGL images, by the client's ids.
using Images = std::map<uint64_t, std::unique_ptr<NativeImage>>;

class Context : public DriverContext {
 public:
  // Leaves the new context current. Throws BackendError.
  Context(uint32_t id, const ContextRequest& request, Context* share, Backend& backend, Output& output,
          Scratch& scratch, DrawingHistory& history, const Images& images)
      : DriverContext(id, request, share, backend, output, scratch, history),
        images(images),
        framebuffer(*this, backend) {}

  // Mesa damages its heap if a context is destroyed with a query active. The context has to be current.
  void end_queries() const {
    if (may_be_in_begin_end()) gl.End();
    if (list_mode != 0) gl.EndList();
    for (const auto& [target, index] : query_targets)
      index == 0 ? gl.EndQuery(target) : gl.EndQueryIndexed(target, index);
  }

  const Images& images;
  DefaultFramebuffer framebuffer;
  DrawState draws{*this};
  Unfinished unfinished;
  // Each target and index at which a query may have been begun.
  std::set<std::pair<GLenum, GLuint>> query_targets;
  // What the program has set GL_DEBUG_OUTPUT_SYNCHRONOUS to, while the driver has it on whatever the program
  // says.
  std::optional<bool> wants_synchronous_debug;
  // The pixel store parameters that are changed for the running command, with the program's values.
  std::vector<std::pair<GLenum, GLint>> programs_pixel_store;
  // What the last read into a pixel buffer may have written there.
  struct Packing {
    uint64_t offset = 0;
    uint64_t size = 0;
    pixels::ArrayShape shape = {};
  } last_packing;
  // The running command has read these colours.
  std::optional<proto::Area> read_colors;
  // The driver's name for the last program that a call has returned.
  GLuint returned_program = 0;
  // How many Batch messages have run.
  uint64_t batches = 0;
  // The running vertex-array draw is only to be checked.
  bool leaves_draw_out = false;
  os::Pages feedback_buffer;
  os::Pages select_buffer;
};

}  // namespace glrelay::render
