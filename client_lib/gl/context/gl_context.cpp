#include "client_lib/gl/context/gl_context.h"

#include <set>

#include "client_lib/link/guest/calls.h"
#include "os/clock.h"

namespace glrelay::client {

[[gnu::tls_model("initial-exec")]] constinit thread_local GlContext* current_context = nullptr;

GlContext::GlContext(std::shared_ptr<Link> link, const ContextOptions& options, const GlContext* share,
                     std::shared_ptr<Facts> facts) try
    : link_(std::move(link)),
      info(link_->create_context(options, share != nullptr ? share->info.id : 0)),
      group(share != nullptr ? share->group : std::make_shared<ShareGroup>()),
      stream(*link_, info.id),
      given(options, info, group->given, stream),
      model(options, info, share != nullptr ? &share->model : nullptr, std::move(facts), *group, pointers,
            stream) {
} catch (const proto::ProtocolError& error) {
  throw Error(std::string("the server's description of a context is malformed: ") + error.what());
}

GlContext::~GlContext() {
  model.leave_group();
  link_->destroy_context(info.id);
}

void GlContext::before_swap(const Link& link) {
  model.end_frame();
  stream.flush(&link == link_.get());
  group->mappings.note_frame();
  pushed.update();
  has_begun_frame = false;
  if (swaps_since_finish) ++*swaps_since_finish;
}

bool GlContext::may_draw_to_surface() {
  const std::lock_guard lock(model.shared->mutex);
  const Slot& bound = model.slot(*model.state, field(Family::kState, GL_DRAW_FRAMEBUFFER_BINDING));
  return !bound.has_value || bound.name() == 0 || model.shared->is_doubted(bound.stamp);
}

void GlContext::defer_wait(CommandStream::OnReply handler) {
  // Swaps have a bound of their own, which is tighter. This is for programs that make none.
  constexpr double kSecondsAhead = 1;
  deferred_waits_.push_back(os::now());
  stream.defer([this, handler = std::move(handler)](Reply& reply) {
    deferred_waits_.pop_front();
    if (handler) handler(reply);
  });
  stream.flush();
  stream.wait_while([&] {
    return !deferred_waits_.empty() &&
           os::now() - deferred_waits_.front() > kSecondsAhead + link_->round_trip();
  });
}

void GlContext::fail_with_current_exception() noexcept {
  try {
    throw;
  } catch (const proto::ProtocolError& error) {
    link_->fail(std::string("the server sent a malformed reply: ") + error.what());
  } catch (const std::exception& error) {
    link_->fail(error.what());
  }
}

uintptr_t report_not_relayed(const char* name) noexcept {
  if (current_context == nullptr || guest::is_nested()) return 0;
  const guest::Call in_call;
  try {
    static auto& mutex = *new std::mutex;
    static auto& reported = *new std::set<const char*>;
    current_context->raise(GL_INVALID_OPERATION);
    const std::lock_guard lock(mutex);
    if (reported.insert(name).second)
      std::fprintf(stderr, "glrelay: %s is not relayed; it gives GL_INVALID_OPERATION\n", name);
  } catch (...) {
    current_context->fail_with_current_exception();
  }
  return 0;
}

}  // namespace glrelay::client
