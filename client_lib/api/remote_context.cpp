#include "client_lib/api/remote_context.h"

#include <pthread.h>

#include "client_lib/link/guest/calls.h"

namespace glrelay::client {
namespace {

// Releases a thread's context when the thread ends. Unlike a thread_local object, this does not happen at
// exit(), whose handlers may still draw.
pthread_key_t thread_end_key() {
  static const pthread_key_t key = [] {
    pthread_key_t created{};
    pthread_key_create(&created, [](void* /*unused*/) {
      // A handler can end its thread in the middle of a call.
      if (!guest::is_nested()) Context::release_current();
    });
    return created;
  }();
  return key;
}

std::atomic<int> robust_contexts = 0;

std::atomic<int> other_contexts = 0;

const GlContext* sharer(const std::shared_ptr<Link>& link, const ContextOptions& options) {
  const auto* share = static_cast<const RemoteContext*>(options.share.get());
  if (share != nullptr && share->link() != link) throw Error("contexts of different connections cannot share");
  // The new context must not be left in doubt by what this thread has not sent.
  if (share != nullptr && current_context != nullptr && current_context->group == share->group) {
    current_context->model.end_frame();
    current_context->stream.flush();
  }
  return share;
}

Signature signature_of(const RemoteSurface* surface) {
  if (surface == nullptr) return {};
  const PixelFormat& format = surface->options().format;
  return Signature::of(surface->options().double_buffered, format.alpha_bits, format.depth_bits,
                       format.stencil_bits, format.accum_bits, format.samples, format.srgb, surface->color());
}

}  // namespace

RemoteContext::RemoteContext(const std::shared_ptr<Link>& link, const ContextOptions& options,
                             std::shared_ptr<Facts> facts)
    : GlContext(link, options, sharer(link, options), std::move(facts)),
      robust_(options.lose_on_reset),
      flushes_on_release_(options.flushes_on_release) {
  ++(robust_ ? robust_contexts : other_contexts);
}

RemoteContext::~RemoteContext() { --(robust_ ? robust_contexts : other_contexts); }

bool RemoteContext::all_are_robust() { return robust_contexts > 0 && other_contexts == 0; }

void RemoteContext::note_viewport(Size size) {
  if (draw_) draw_->note_viewport(size);
}

void RemoteContext::begin_frame() {
  if (draw_) draw_->begin_frame();
}

void RemoteContext::set_surfaces(std::shared_ptr<RemoteSurface> draw, std::shared_ptr<RemoteSurface> read) {
  if (draw) ++draw->bindings, ++read->bindings;
  if (draw_) --draw_->bindings, --read_->bindings;
  draw_ = std::move(draw);
  read_ = std::move(read);
  has_begun_frame = false;
}

bool RemoteContext::draws_in_view() const {
  return draw_ && draw_->is_shown() && (model.has_chosen_front_buffer || !draw_->options().double_buffered);
}

void RemoteContext::take_native_drawing(bool certain) {
  if (pointers.in_begin_end || is_lost()) return;
  expects_native_drawing = false;
  for (const bool reads : {false, true}) {
    const RemoteSurface* surface = (reads ? read_ : draw_).get();
    if (surface == nullptr || surface->window() == nullptr || (reads && read_ == draw_)) continue;
    proto::Writer out;
    out.put(proto::own::WriteSurface{reads});
    proto::RunWriter runs(out);
    surface->window()->add_native_drawing(certain, runs);
    if (!runs.empty()) stream.queue_bytes(proto::Opcode::WriteSurface, out.view());
  }
}

void RemoteContext::make_current(std::shared_ptr<Surface> draw, std::shared_ptr<Surface> read) {
  const guest::Call in_call;
  // A robust context can still be made current after a reset, which is how a program finds out.
  if (!robust_) link()->throw_if_failed();
  auto new_draw = std::static_pointer_cast<RemoteSurface>(draw);
  auto new_read = std::static_pointer_cast<RemoteSurface>(read);
  for (const auto& surface : {new_draw, new_read}) {
    if (!surface || is_lost()) continue;
    surface->revive_on(link());
    surface->throw_if_refused();
  }
  if (!draw != !read || (draw && (&new_draw->link() != link().get() || &new_read->link() != link().get()))) {
    throw Error("a context needs two surfaces of its own connection, or none");
  }
  if (current_context == this) {
    if (flushes_on_release_) stream.put(proto::Opcode::Flush);
    stream.flush();
    after_flush();
  } else {
    int others = 0;
    if (allows_several_threads_) {
      others = threads_++;
    } else if (!threads_.compare_exchange_strong(others, 1)) {
      throw Error("the context is current in another thread");
    }
    release_current();
    if (others == 0) model.note_current(true);
  }
  current_context = this;
  guest::this_thread.has_parents_context = false;
  self_while_current_ = shared_from_this();
  pthread_setspecific(thread_end_key(), this);
  if (draw) new_draw->note_binding();
  if (read != draw) new_read->note_binding();
  const std::pair surfaces(draw ? new_draw->id() : 0, read ? new_read->id() : 0);
  if (std::exchange(bound_, surfaces) != surfaces) link()->bind(info.id, surfaces.first, surfaces.second);
  model.note_surfaces(signature_of(new_draw.get()), signature_of(new_read.get()));
  set_surfaces(std::move(new_draw), std::move(new_read));
  take_native_drawing(true);
}

void RemoteContext::release() {
  // Another thread may be using it.
  for (int threads = threads_; threads > 1;) {
    if (threads_.compare_exchange_weak(threads, threads - 1)) return void(current_context = nullptr);
  }
  const std::shared_ptr<RemoteContext> self = std::move(self_while_current_);
  try {
    publish_mappings();
    if (!pointers.in_begin_end && flushes_on_release_) stream.queue(proto::Opcode::Flush);
    model.end_frame();
    stream.flush();
    after_flush();
  } catch (...) {
    fail_with_current_exception();
  }
  model.note_current(false);
  current_context = nullptr;
  set_surfaces(nullptr, nullptr);
  --threads_;
}

}  // namespace glrelay::client

void glrelay::Context::release_current() {
  const guest::Call in_call;
  guest::this_thread.has_parents_context = false;
  if (client::current_context != nullptr)
    static_cast<client::RemoteContext*>(client::current_context)->release();
}
