// The driver's context, with what every part of render_core needs of it: its error, its reply, and whether it
// is between glBegin and glEnd.
#pragma once

#include <unordered_set>

#include "proto/wire/writer.h"
#include "render_core/backends/functions.h"
#include "render_core/driver/context_description.h"
#include "render_core/driver/debug_messages.h"
#include "render_core/driver/drawing_history.h"
#include "render_core/driver/output.h"
#include "render_core/driver/scratch.h"
#include "render_core/driver/share_group.h"

namespace glrelay::render {

class DriverContext {
 public:
  // Leaves the new context current. Throws BackendError.
  DriverContext(uint32_t id, const ContextRequest& request, DriverContext* share, Backend& backend,
                Output& output, Scratch& scratch, DrawingHistory& history);
  DriverContext(const DriverContext&) = delete;
  DriverContext& operator=(const DriverContext&) = delete;
  ~DriverContext() = default;

  uint32_t id() const { return id_; }
  NativeContext& native() const { return *native_; }
  Output& output() const { return output_; }
  DebugMessages& debug_messages() { return debug_messages_; }
  const ContextRequest& request() const { return request_; }
  const ContextDescription& description() const { return description_; }
  Api api() const { return description_.api; }
  bool has_state(GLenum pname) const { return description_.known_state.contains(pname); }

  // The context must know the name.
  static GLuint integer(GLenum pname);
  GLuint integer_if_known(GLenum pname) const { return has_state(pname) ? integer(pname) : 0; }

  // Between glBegin and glEnd, every query fails. Asking raises GL_INVALID_OPERATION if that is the case, so
  // only commands that are themselves illegal there may ask.
  bool outside_begin_end();
  bool may_be_in_begin_end() const { return may_be_in_begin_end_; }
  void note_possible_begin() { may_be_in_begin_end_ = true; }
  void note_end() { may_be_in_begin_end_ = false; }

  // The driver's error flag is read early whenever render_core needs to know how a call went. The first error
  // waits here for the program's glGetError. collect_error() says whether there was a new one.
  bool collect_error();
  void raise(GLenum error);
  // For a valid call that cannot be relayed: GL_INVALID_OPERATION, and a line for the user.
  void refuse(const std::string& reason);
  GLenum take_error();
  // A stretch is the commands between two Checkpoint commands. This ends one, and returns its first error.
  GLenum end_stretch();
  // The errors of the commands in a trial, which a client sends on a guess, are dropped.
  void begin_trial();
  void end_trial();
  // The first error of any kind since the last call of this, which does not ask the driver.
  GLenum take_fault() { return std::exchange(fault_, GL_NO_ERROR); }
  // The error and the stretch's. Nothing during a trial.
  std::optional<std::pair<GLenum, GLenum>> errors() const {
    return errors_before_trial_ ? std::nullopt : std::optional(std::pair(error_, stretch_error_));
  }
  void set_errors(GLenum error, GLenum stretch_error);

  template <class Call>
  bool succeeds(Call call) {
    if (!outside_begin_end()) return false;
    collect_error();
    call();
    return !collect_error();
  }

  // Runs calls whose errors the program must not see. Says whether there was none.
  template <class Call>
  bool quietly(Call call) {
    collect_error();
    const size_t messages = debug_messages_.count();
    call();
    debug_messages_.keep_first(messages);
    return gl.GetError() == GL_NO_ERROR;
  }

  // Runs commands whose replies tell of their own errors alone, and of which the program sees none.
  void apart(const std::function<void()>& work);

  // Between glBegin and glEnd, the open list cannot be split.
  bool can_split_list() { return !open_list.in_begin && !has_begun && outside_begin_end(); }
  // Runs `work` as if no list were open. One that is gets split there, and runs `then` at that place.
  void outside_list(const std::function<void()>& work, std::function<void(Context&)> then = nullptr);

  // A command that render_core follows may just have been compiled into a display list.
  void note_listable_change() const {
    group->lists.have_side_effects = group->lists.have_side_effects || list_mode != 0;
  }

  NameMap& names(proto::ObjectKind kind) {
    const bool is_shared = kind < proto::ObjectKind::kFramebuffer ||
                           (kind == proto::ObjectKind::kFramebuffer && description_.has(kSharesFramebuffers));
    return (is_shared ? group->names : own_names_)[static_cast<size_t>(kind)];
  }

  // Sends what `verdicts` holds, if anything.
  void send_verdicts();
  proto::Writer& start_reply();
  void send_reply();

 private:
  void note_error(GLenum error);
  uint32_t id_;
  ContextRequest request_;
  Output& output_;
  // It outlives the driver's context, which may call back until it is destroyed.
  DebugMessages debug_messages_;
  std::unique_ptr<NativeContext> native_;
  ContextDescription description_;
  proto::Writer reply_;
  GLenum error_ = GL_NO_ERROR;
  std::optional<std::pair<GLenum, GLenum>> errors_before_trial_;
  GLenum stretch_error_ = GL_NO_ERROR;
  GLenum fault_ = GL_NO_ERROR;
  bool may_be_in_begin_end_ = false;
  std::array<NameMap, proto::kObjectKinds> own_names_;

 public:
  std::shared_ptr<ShareGroup> group;
  Scratch& scratch;
  DrawingHistory& history;
  Verdicts verdicts;
  // A glBegin has been sent to the driver, and its glEnd has not.
  bool has_begun = false;
  GLenum list_mode = 0;
  OpenList open_list;
  GLenum render_mode = GL_RENDER;
};

}  // namespace glrelay::render
