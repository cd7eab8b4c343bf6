// Runs a context's commands, or as little of one as keeps its errors and its effects on state.
#pragma once

#include "proto/wire/framing.h"
#include "render_core/context/context.h"
#include "render_core/effects/model/effect.h"

namespace glrelay::render {

class CommandRunner {
 public:
  // For a new context. Without `may_make_objects`, the driver's names stay those of an ordinary session.
  CommandRunner(Context& context, bool may_make_objects);

  // Running a command that could have been left out does no harm, and happens where there is no safe way.
  void run(const proto::Command& command, Effect effect, bool leaves_out);
  // Drawing works again, unless a glBegin that was left out is still open.
  void unmute();
  bool is_muted() const { return muting_ != Muting::kNone; }

 private:
  enum class Muting { kNone, kByCondition, kByDiscard };

  void leave_out(const proto::Command& command, Effect effect);
  void mute(bool may_discard);

  Context& context_;
  // One that has counted no samples. Zero where it cannot be used.
  GLuint query_ = 0;
  Muting muting_ = Muting::kNone;
  std::string changed_;
};

}  // namespace glrelay::render
