// The one step that every vertex-array draw goes through: check that it stays inside its arrays, rebase it
// onto the vertices that the client sent, and hand it to the driver.
//
// Rebasing moves the arrays, not the indices. Each client array is pointed at where its element 0 would be if
// the server had all of it, so gl_VertexID, gl_BaseVertex and gl_DrawID are what they would be locally.
#pragma once

#include <functional>

#include "proto/wire/writer.h"
#include "render_core/draws/draw_state.h"

namespace glrelay::render {

// A draw that would read outside its arrays raises an error, and draws nothing.
void run_draw(DriverContext& context, DrawState& draws, proto::Draw& draw);
// For glDrawTransformFeedback. The number of vertices is known only to the GPU, so there is nothing to check
// client arrays against.
void run_feedback_draw(DriverContext& context, DrawState& draws, const std::function<void()>& call);
// The reply to GetVertexUse.
void write_vertex_use(DriverContext& context, DrawState& draws, proto::Draw& draw, proto::Writer& out);

}  // namespace glrelay::render
