// The images that a framebuffer has, and which of their pixels a command can reach.
#pragma once

#include "render_core/effects/tracking/call.h"

namespace glrelay::render {

struct Targets {
  // By draw buffer. For reading, there is at most one.
  std::vector<Attachment> colors = {};
  Attachment depth = {};
  Attachment stencil = {};
  Attachment accumulation = {};
  // Also those that are not chosen, which limit the framebuffer's size all the same.
  std::vector<Attachment> all = {};
};

// Of the framebuffer that is bound, or of the one with this name.
Targets find_targets(const Call& call, Side side, std::optional<int64_t> name = std::nullopt);
// The client's name, or zero.
GLuint bound_framebuffer(Context& context, Side side);

// Both are empty if the size is not known.
Area image_area(const Call& call, const ImageObject& image, GLint level);
Area framebuffer_area(const Call& call, const Targets& targets);
Area scissor_area();

// The step writes every pixel of `area`, as far as that is inside `known`, and perhaps the others.
void replace(const Call& call, Step& step, const Attachment& attachment, Area area, Area known);

// The step reads the buffers of the read framebuffer that this pixel format or glCopyPixels type stands for.
void add_source(const Call& call, Step& step, int64_t format, Area area = {});

enum class Masking { kAll, kSome, kNone };
Masking color_masking(Context& context, GLuint draw_buffer);
// A step that runs under a condition depends on its query, and is not sure to write anything.
bool is_conditional(const Call& call, Step& step);

}  // namespace glrelay::render
