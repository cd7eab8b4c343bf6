// Turns a draw description back into the driver's call.
#pragma once

#include "proto/wire/draw_command.h"
#include "render_core/driver/scratch.h"

namespace glrelay::render {

// `origin` is added to the draw's offsets, and `base` to its vertices. The range of a range draw only gets
// as far as the driver when it is an error: programs state wrong ranges.
void call_driver(const proto::Draw& draw, uint64_t origin, uint32_t base, Scratch& scratch);

}  // namespace glrelay::render
