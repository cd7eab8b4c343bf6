// One of the client's GL contexts: the driver's context, and what render_core adds to it.
#pragma once

#include <unordered_set>

#include "proto/wire/writer.h"
#include "render_core/commands/notices.h"
#include "render_core/commands/scratch.h"
#include "render_core/draws/draw_state.h"
#include "render_core/driver.h"
#include "render_core/share_group.h"
#include "render_core/surfaces/default_framebuffer.h"

namespace glrelay::render {

struct ContextDescription {
  Api api = Api::kCompatibility;
  std::string vendor;
  std::string renderer;
  std::string version;
  std::vector<std::string> extensions;
  // The glGet names that exist here, of those that render_core or a client depends on.
  std::unordered_set<GLenum> known_state;
  uint32_t vertex_attribs = 0;
  uint32_t texture_coords = 0;
  bool has_named_framebuffers = false;
  std::vector<std::pair<GLenum, GLint>> constants;
};

// Asks the current context, and leaves no error or debug message behind.
ContextDescription describe_current_context(const ContextRequest& request);

class Context {
 public:
  // Leaves the new context current. Throws BackendError.
  Context(uint32_t id, const ContextRequest& request, Context* share, Backend& backend, Output& output,
          Scratch& scratch, Habits& habits);
  Context(const Context&) = delete;
  Context& operator=(const Context&) = delete;
  ~Context() = default;

  uint32_t id() const { return id_; }
  Output& output() const { return output_; }
  const ContextRequest& request() const { return request_; }
  const ContextDescription& description() const { return description_; }
  Api api() const { return description_.api; }
  bool knows(GLenum pname) const { return description_.known_state.contains(pname); }

  // The context must know the name.
  static GLuint integer(GLenum pname);
  GLuint integer_if_known(GLenum pname) const { return knows(pname) ? integer(pname) : 0; }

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
  GLenum take_error();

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
    const size_t messages = debug_messages.size();
    call();
    debug_messages.resize(messages);
    return gl.GetError() == GL_NO_ERROR;
  }

  // A command that render_core follows may just have been compiled into a display list.
  void note_listable_change() const {
    group->lists.have_side_effects = group->lists.have_side_effects || list_mode != 0;
  }

  proto::Writer& start_reply();
  void send_reply();

 private:
  uint32_t id_;
  ContextRequest request_;
  Output& output_;
  std::unique_ptr<NativeContext> native_;
  ContextDescription description_;
  proto::Writer reply_;
  GLenum error_ = GL_NO_ERROR;
  bool may_be_in_begin_end_ = false;

 public:
  std::shared_ptr<ShareGroup> group;
  Scratch& scratch;
  Habits& habits;
  DefaultFramebuffer framebuffer;
  DrawState draws;
  std::vector<DebugMessage> debug_messages;
  Unfinished unfinished;
  uint64_t batches = 0;
  GLenum list_mode = 0;
  GLenum render_mode = GL_RENDER;
  proto::Pages feedback_buffer;
  proto::Pages select_buffer;
};

// Stands in for a function that the driver lacks.
uintptr_t missing_driver_function();

}  // namespace glrelay::render
