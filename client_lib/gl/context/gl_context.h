// A context as the GL entry points see it.
#pragma once

#include <map>
#include <unordered_set>

#include "client_lib/answers/model/share_group.h"
#include "client_lib/answers/pushed_results.h"
#include "client_lib/answers/reads_ahead.h"
#include "client_lib/answers/rules/prediction.h"
#include "client_lib/gl/vertices/vertex_sender.h"
#include "client_lib/link/command_stream.h"
#include "client_lib/link/guest/window_hooks.h"

namespace glrelay::client {

class GlContext {
 public:
  // `share` is a context of the same link, or null. Throws Error.
  GlContext(std::shared_ptr<Link> link, const ContextOptions& options, const GlContext* share,
            std::shared_ptr<Facts> facts);
  GlContext(const GlContext&) = delete;
  GlContext& operator=(const GlContext&) = delete;
  virtual ~GlContext();

  // The program has set a viewport of this size.
  virtual void note_viewport(Size size) = 0;
  // The first command that draws follows, since a swap or a change of surfaces.
  virtual void begin_frame() = 0;
  // Whether the program can see what is drawn without a swap: in a pixmap, or in a front buffer.
  virtual bool draws_in_view() const = 0;
  // See WindowPresenter::add_native_drawing.
  virtual void take_native_drawing(bool certain) = 0;

  // As far as is known without asking.
  bool may_draw_to_surface();

  // After a glFlush has been sent.
  void after_flush() {
    if (draws_in_view()) link_->note_flush();
  }

  // Sends what is queued, since a swap on `link` follows.
  void before_swap(const Link& link);

  // Before a command that may read a persistent mapping, and after a wait for commands that may have written
  // one.
  void publish_mappings() {
    if (!pointers.in_begin_end) group->mappings.publish(stream);
  }
  void fetch_mappings() {
    if (!pointers.in_begin_end) group->mappings.fetch(stream);
  }

  // The program uses a name that it may never have generated, which old GL allows. It must not be handed out.
  void note_name(ObjectKind kind, GLuint name) { model.shared->reserve_name(kind, name); }
  // The running call may be answered here, as far as its error is concerned.
  bool may_answer() const { return !pointers.in_begin_end && (model.call == nullptr || model.call->is_sure()); }
  // The running call is known to succeed.
  bool is_sure() const { return model.call != nullptr && model.call->is_sure(); }
  // A wait for the GL can be left to the server, since the program could not see that it has not happened yet.
  bool skips_wait() const { return link_->skips_waits() && is_wait_unseen(); }
  bool is_wait_unseen() const {
    return !guest::has_unwatched_windows && !model.may_be_in_begin_end() && !group->mappings.any_watched();
  }
  // The last command is such a wait. This bounds how far the program gets ahead.
  void defer_wait(CommandStream::OnReply handler = nullptr);
  void raise(GLenum error) {
    expect_any_error(model);
    stream.raise(error);
  }

  // From a catch block in an entry point: ends the session.
  void fail_with_current_exception() noexcept;

  // The session is over. Queries that a program could wait on for ever then say that the wait is over.
  bool is_lost() const { return link_->has_failed(); }
  // Each is true once, after the loss.
  bool reports_reset() { return is_lost() && !std::exchange(reset_reported_, true); }
  bool reports_lost_error() { return is_lost() && !std::exchange(error_reported_, true); }

  const Options& options() const { return link_->options(); }
  bool has_state(GLenum pname) const { return info.has_state(pname); }
  const std::shared_ptr<Link>& link() const { return link_; }

 private:
  std::shared_ptr<Link> link_;
  bool reset_reported_ = false;
  bool error_reported_ = false;
  // When each wait was deferred that the server has not yet done.
  std::deque<double> deferred_waits_;

 public:
  const ContextInfo info;
  const std::shared_ptr<ShareGroup> group;
  CommandStream stream;
  Given given;
  Pointers& pointers = given.pointers;
  VertexSender vertices{info, given, stream};
  PushedResults pushed{*group, stream};
  // What glGetString has returned has to stay where it is.
  std::map<std::pair<GLenum, int64_t>, std::string> strings;
  // The display list that is being compiled, and the queries that it starts.
  struct {
    GLuint name = 0;
    std::unordered_set<GLuint> queries;
  } open_list;
  bool has_begun_frame = false;
  bool expects_native_drawing = false;
  // For a front that copies the surface out: the next draw to the surface clears this.
  bool is_surface_copied = false;
  // Empty before the first glFinish.
  std::optional<uint32_t> swaps_since_finish;
  // The batch that holds the last glBegin.
  uint64_t begin_batch = 0;
  std::span<GLfloat> feedback_buffer;
  std::span<GLuint> select_buffer;
  ContextModel model;
  ReadsAhead reads{model};
  // What the server has been asked, without a wait, for the program to be told next time.
  struct {
    GLenum reset = GL_NO_ERROR;
    bool is_asking = false;
  } reset_status;
  struct {
    // The GPU's time less the client's, and the last time that the program was given, in nanoseconds.
    std::optional<int64_t> offset;
    int64_t last = 0;
    bool is_asking = false;
  } gpu_clock;
};

[[gnu::tls_model("initial-exec")]] extern constinit thread_local GlContext* current_context;

// For a command in the registry that glrelay does not relay: GL_INVALID_OPERATION, and one line the first time.
uintptr_t report_not_relayed(const char* name) noexcept;

}  // namespace glrelay::client
