// The API's Context: a context on the server, with the thread and the surfaces that it is current with.
#pragma once

#include <atomic>

#include "client_lib/api/remote_surface.h"
#include "client_lib/gl/context/gl_context.h"

namespace glrelay::client {

class RemoteContext final : public Context,
                            public GlContext,
                            public std::enable_shared_from_this<RemoteContext> {
 public:
  RemoteContext(const std::shared_ptr<Link>& link, const ContextOptions& options, std::shared_ptr<Facts> facts);
  ~RemoteContext() override;

  void make_current(std::shared_ptr<Surface> draw, std::shared_ptr<Surface> read) override;
  void release();
  void note_viewport(Size size) override;
  void begin_frame() override;
  bool draws_in_view() const override;
  void take_native_drawing(bool certain) override;
  bool is_current() const { return threads_ != 0; }
  // As with OSMesa, it may be current in several threads, which then take turns by themselves.
  void allow_several_threads() { allows_several_threads_ = true; }
  // As the draw surface, the read surface, or both.
  int bindings_of(const RemoteSurface& surface) const {
    return int{draw_.get() == &surface} + int{read_.get() == &surface};
  }

  // Whether every context of the process has asked to be told of a reset.
  static bool all_are_robust();

 private:
  void set_surfaces(std::shared_ptr<RemoteSurface> draw, std::shared_ptr<RemoteSurface> read);

  std::shared_ptr<RemoteSurface> draw_;
  std::shared_ptr<RemoteSurface> read_;
  std::pair<uint32_t, uint32_t> bound_;
  std::shared_ptr<RemoteContext> self_while_current_;
  // In which it is current.
  std::atomic<int> threads_ = 0;
  bool allows_several_threads_ = false;
  const bool robust_;
  const bool flushes_on_release_;
};

}  // namespace glrelay::client
