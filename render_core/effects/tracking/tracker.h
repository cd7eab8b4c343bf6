// Follows which images each of a session's commands reads and writes, by asking the driver about its state.
//
// Whatever is in doubt is needed: a step that cannot be followed reads everything and is never left out.
#pragma once

#include "render_core/effects/tracking/draws.h"

namespace glrelay::render {

class Tracker {
 public:
  explicit Tracker(StepLog::Send send) : log(std::move(send)) {}

  void add_context(Context& context, const Context* share);
  void remove_context(uint32_t id);
  // Its pixels are gone.
  void forget_surface(uint32_t id);
  // A context has got other surfaces.
  void forget_bindings() {
    draws_.forget();
    last_context_ = 0;
  }
  // The object has become an EGL image.
  void share_image(const Context& context, ObjectKind kind, GLuint name);

  void follow(Context& context, CoverageTest& coverage, const proto::Command& command, Effect effect,
              Performer& performer);
  void follow_swap(const Surface& surface);

  // Until then, no list that has been called has left a primitive open.
  bool has_given_up() const { return has_given_up_; }

  StepLog log;

 private:
  void follow_outside(const Call& call, Effect effect);
  void follow_compiled(const Call& call, Effect effect);
  void follow_objects(const Call& call, Effect effect);
  void follow_call(const Call& call);
  void follow_flush(const Call& call);
  void pin_if_front_is_chosen(const Context& context);
  void run_unfollowed(const Call& call);
  // Nothing is followed from here on, so nothing can be left out.
  void give_up();

  StorageRegister storages_{log};
  SurfaceObjects surfaces_{storages_};
  std::map<uint32_t, ContextObjects> contexts_;
  // By surface: how many writes its last frame came after.
  std::map<uint32_t, uint64_t> shown_writes_;
  DrawFollower draws_;
  uint32_t last_context_ = 0;
  bool has_given_up_ = false;
};

}  // namespace glrelay::render
