// A context as the GL entry points see it.
#pragma once

#include <map>

#include "client_lib/answers/pushed_results.h"
#include "client_lib/draws/vertex_sender.h"
#include "client_lib/gl/command_stream.h"
#include "client_lib/gl/share_group.h"
#include "client_lib/gl/state_mirror.h"
#include "client_lib/session/remote_surface.h"

namespace glrelay::client {

class GlContext final : public Context, public std::enable_shared_from_this<GlContext> {
 public:
  GlContext(std::shared_ptr<Link> link, const ContextOptions& options);
  GlContext(const GlContext&) = delete;
  GlContext& operator=(const GlContext&) = delete;
  ~GlContext() override;

  void make_current(std::shared_ptr<Surface> draw, std::shared_ptr<Surface> read) override;
  void release();
  // In the child of a fork.
  static void forget_current();

  // Sends what is queued, since a swap on `link` follows.
  void before_swap(const Link& link);
  RemoteSurface* draw_surface() const { return draw_.get(); }
  // From a catch block in an entry point: ends the session.
  void fail_with_current_exception() noexcept;

  // Whether every context of the process has asked to be told of a reset.
  static bool all_are_robust();
  // The session is over. Queries that a program could wait on for ever then say that the wait is over.
  bool is_lost() const { return link_->has_failed(); }
  // Each is true once, after the loss.
  bool reports_reset() { return is_lost() && !std::exchange(reset_reported_, true); }
  bool reports_lost_error() { return is_lost() && !std::exchange(error_reported_, true); }

  const Options& options() const { return link_->options(); }
  bool knows(GLenum pname) const { return info.known_state.contains(pname); }

 private:
  std::shared_ptr<Link> link_;
  std::shared_ptr<RemoteSurface> draw_;
  std::shared_ptr<RemoteSurface> read_;
  std::pair<uint32_t, uint32_t> bound_;
  std::shared_ptr<GlContext> self_while_current_;
  std::atomic<bool> taken_ = false;
  bool robust_ = false;
  bool reset_reported_ = false;
  bool error_reported_ = false;

 public:
  const ContextInfo info;
  const std::shared_ptr<ShareGroup> group;
  StateMirror mirror;
  VertexSender vertices;
  PushedResults pushed{*this};
  // The parameters of the command that is being built.
  proto::Writer scratch;
  // The GL call that is running, which any round trip on its behalf is charged to.
  proto::Opcode cause{};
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
