#include "client_lib/gl/gl_context.h"

#include <pthread.h>

#include <set>

namespace glrelay {
namespace client {

[[gnu::tls_model("initial-exec")]] constinit thread_local GlContext* current_context = nullptr;

namespace {

// Releases a thread's context when the thread ends. Unlike a thread_local object, this does not happen at
// exit(), whose handlers may still draw.
pthread_key_t thread_end_key() {
  static const pthread_key_t key = [] {
    pthread_key_t created{};
    pthread_key_create(&created, [](void* /*unused*/) { Context::release_current(); });
    return created;
  }();
  return key;
}

std::atomic<int> robust_contexts = 0;
std::atomic<int> other_contexts = 0;

GlContext* sharer(const ContextOptions& options) { return static_cast<GlContext*>(options.share.get()); }

}  // namespace

GlContext::GlContext(std::shared_ptr<Link> link, const ContextOptions& options)
    : link_(std::move(link)),
      info([&] {
        if (options.share && sharer(options)->link_ != link_)
          throw Error("contexts of different connections cannot share");
        return link_->create_context(options, options.share ? sharer(options)->info.id : 0);
      }()),
      group(options.share ? sharer(options)->group : std::make_shared<ShareGroup>()),
      mirror(*this),
      vertices(*this),
      stream(*link_, info.id) {
  robust_ = options.lose_on_reset;
  ++(robust_ ? robust_contexts : other_contexts);
}

GlContext::~GlContext() {
  --(robust_ ? robust_contexts : other_contexts);
  link_->destroy_context(info.id);
}

bool GlContext::all_are_robust() { return robust_contexts > 0 && other_contexts == 0; }

void GlContext::make_current(std::shared_ptr<Surface> draw, std::shared_ptr<Surface> read) {
  // A robust context can still be made current after a reset, which is how a program finds out.
  if (!robust_) link_->throw_if_failed();
  auto new_draw = std::static_pointer_cast<RemoteSurface>(draw);
  auto new_read = std::static_pointer_cast<RemoteSurface>(read);
  for (const auto& surface : {new_draw, new_read}) {
    if (surface && !is_lost()) surface->revive_on(link_);
  }
  if (!draw != !read || (draw && (&new_draw->link() != link_.get() || &new_read->link() != link_.get()))) {
    throw Error("a context needs two surfaces of its own connection, or none");
  }
  if (current_context == this) {
    stream.put(proto::Opcode::Flush);
    stream.flush();
  } else {
    if (taken_.exchange(true)) throw Error("the context is current in another thread");
    release_current();
  }
  current_context = this;
  self_while_current_ = shared_from_this();
  pthread_setspecific(thread_end_key(), this);
  if (draw) new_draw->follow_presenter(true);
  if (read != draw) new_read->follow_presenter(true);
  const std::pair surfaces(draw ? new_draw->id() : 0, read ? new_read->id() : 0);
  if (std::exchange(bound_, surfaces) != surfaces) link_->bind(info.id, surfaces.first, surfaces.second);
  draw_ = std::move(new_draw);
  read_ = std::move(new_read);
}

void GlContext::release() {
  const std::shared_ptr<GlContext> self = std::move(self_while_current_);
  try {
    group->mappings.publish(*this);
    if (!mirror.in_begin_end) stream.queue(proto::Opcode::Flush);
    stream.flush();
  } catch (...) {
    fail_with_current_exception();
  }
  current_context = nullptr;
  draw_.reset();
  read_.reset();
  taken_ = false;
}

void GlContext::forget_current() { current_context = nullptr; }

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

}  // namespace client

void Context::release_current() {
  if (client::current_context != nullptr) client::current_context->release();
}

}  // namespace glrelay
