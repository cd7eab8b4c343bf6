#include "render_core/effects/leaving_out.h"

#include "render_core/commands/batch.h"
#include "render_core/effects/queries/textures.h"

namespace glrelay::render {
namespace {

// Mesa keeps immediate-mode vertices until some state changes, and the condition is no such state.
void flush_vertices() {
  const bool dithers = gl.IsEnabled(GL_DITHER) != GL_FALSE;
  (dithers ? gl.Disable : gl.Enable)(GL_DITHER);
  (dithers ? gl.Enable : gl.Disable)(GL_DITHER);
}

}  // namespace

CommandRunner::CommandRunner(Context& context, bool may_make_objects) : context_(context) {
  // Unlike a discard, a condition that fails also saves the work on vertices.
  if (!may_make_objects || context.api() == Api::kGles || !context.has_state(GL_RASTERIZER_DISCARD) ||
      !context.description().has(kKeepsValuesUnderCondition))
    return;
  gl.GenQueries(1, &query_);
  context.names(proto::ObjectKind::kQuery).hide(query_);
  gl.BeginQuery(GL_SAMPLES_PASSED, query_);
  gl.EndQuery(GL_SAMPLES_PASSED);
}

void CommandRunner::mute(bool may_discard) {
  if (is_muted()) return;
  if (query_ != 0) {
    flush_vertices();
    // This fails while the program has a condition of its own.
    if (context_.quietly([&] { gl.BeginConditionalRender(query_, GL_QUERY_WAIT); }))
      muting_ = Muting::kByCondition;
  } else if (may_discard && context_.has_state(GL_RASTERIZER_DISCARD) &&
             Context::integer(GL_RASTERIZER_DISCARD) == 0) {
    gl.Enable(GL_RASTERIZER_DISCARD);
    muting_ = Muting::kByDiscard;
  }
}

void CommandRunner::unmute() {
  if (!is_muted() || context_.has_begun || !context_.outside_begin_end()) return;
  if (std::exchange(muting_, Muting::kNone) == Muting::kByDiscard) return gl.Disable(GL_RASTERIZER_DISCARD);
  flush_vertices();
  gl.EndConditionalRender();
}

void CommandRunner::leave_out(const proto::Command& command, Effect effect) {
  using enum Effect;
  const proto::Parameters parameters(command);
  switch (effect) {
    case kDraw:
      context_.leaves_draw_out = true;
      run_command(context_, command);
      context_.leaves_draw_out = false;
      return;
    case kBegin:
    case kRectangle:
    case kPaint:
    case kDrawPixels:
    case kCopyPixels:
    case kClear: return mute(true), run_command(context_, command);
    // A discard would keep the raster position from moving.
    case kBitmap:
    case kCall: return mute(false), run_command(context_, command);
    case kBlit: return run_command(context_, parameters.with_zero("mask", changed_));
    case kCopyToPart:
    case kReadPixels: return run_command(context_, parameters.with_zero("width", changed_));
    case kCopyImage:
      return run_command(context_,
                         parameters.with_zero(parameters.find("width") ? "width" : "srcWidth", changed_));
    case kDispatch:
    case kAccumulate: return;
    case kMakeMipmaps:
      if (const std::optional<Texture> texture = texture_of(context_, parameters);
          texture && mipmap_chain(context_, *texture).is_allocated)
        return;
      [[fallthrough]];
    default: return unmute(), run_command(context_, command);
  }
}

void CommandRunner::run(const proto::Command& command, Effect effect, bool leaves_out) {
  using enum Effect;
  const bool is_harmless = effect == kVertex || effect == kHarmless || effect == kUseBuffer || effect == kEnd;
  if (!is_harmless && leaves_out && context_.list_mode == 0 && context_.render_mode == GL_RENDER &&
      !context_.has_begun && context_.outside_begin_end()) {
    leave_out(command, effect);
  } else {
    if (!is_harmless) unmute();
    run_command(context_, command);
  }
  // The program can see a discard, so that never outlasts its command.
  if (muting_ == Muting::kByDiscard) unmute();
}

}  // namespace glrelay::render
