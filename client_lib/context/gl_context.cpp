#include "client_lib/context/gl_context.h"

#include <set>

namespace glrelay::client {

[[gnu::tls_model("initial-exec")]] constinit thread_local GlContext* current_context = nullptr;

GlContext::GlContext(std::shared_ptr<Link> link, const ContextOptions& options, const GlContext* share)
    : link_(std::move(link)),
      info(link_->create_context(options, share != nullptr ? share->info.id : 0)),
      group(share != nullptr ? share->group : std::make_shared<ShareGroup>()),
      stream(*link_, info.id) {}

GlContext::~GlContext() { link_->destroy_context(info.id); }

void GlContext::before_swap(const Link& link) {
  stream.flush(&link == link_.get());
  pushed.update();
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
  if (current_context == nullptr) return 0;
  try {
    static auto& mutex = *new std::mutex;
    static auto& reported = *new std::set<const char*>;
    current_context->stream.raise(GL_INVALID_OPERATION);
    const std::lock_guard lock(mutex);
    if (reported.insert(name).second)
      std::fprintf(stderr, "glrelay: %s is not relayed; it gives GL_INVALID_OPERATION\n", name);
  } catch (...) {
    current_context->fail_with_current_exception();
  }
  return 0;
}

}  // namespace glrelay::client
