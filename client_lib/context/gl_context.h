// A context as the GL entry points see it.
#pragma once

#include <map>

#include "client_lib/draws/vertex_sender.h"
#include "client_lib/mirror/pushed_results.h"
#include "client_lib/mirror/share_group.h"
#include "client_lib/mirror/state_mirror.h"
#include "client_lib/stream/command_stream.h"

namespace glrelay::client {

class GlContext {
 public:
  // `share` is a context of the same link, or null. Throws Error.
  GlContext(std::shared_ptr<Link> link, const ContextOptions& options, const GlContext* share);
  GlContext(const GlContext&) = delete;
  GlContext& operator=(const GlContext&) = delete;
  virtual ~GlContext();

  // The program has set a viewport of this size.
  virtual void note_viewport(Size size) = 0;
  // Sends what is queued, since a swap on `link` follows.
  void before_swap(const Link& link);

  // Before a command that may read a persistent mapping, and after a wait for commands that may have written
  // one.
  void publish_mappings() {
    if (!mirror.in_begin_end) group->mappings.publish(stream);
  }
  void fetch_mappings() {
    if (!mirror.in_begin_end) group->mappings.fetch(stream);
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

 public:
  const ContextInfo info;
  const std::shared_ptr<ShareGroup> group;
  StateMirror mirror{info, *group, stream};
  VertexSender vertices{info, mirror, stream};
  PushedResults pushed{*group, stream};
  // What glGetString has returned has to stay where it is.
  std::map<std::pair<GLenum, int64_t>, std::string> strings;
  std::span<GLfloat> feedback_buffer;
  std::span<GLuint> select_buffer;
  CommandStream stream;
};

[[gnu::tls_model("initial-exec")]] extern constinit thread_local GlContext* current_context;

// For a command in the registry that glrelay does not relay: GL_INVALID_OPERATION, and one line the first time.
uintptr_t report_not_relayed(const char* name) noexcept;

}  // namespace glrelay::client
