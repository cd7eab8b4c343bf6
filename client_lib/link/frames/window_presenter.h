// A presenter whose window belongs to a window system, where others can draw and resize too.
#pragma once

#include <glrelay/glrelay.h>

#include "client_lib/link/frames/shared_frames.h"
#include "proto/wire/byte_runs.h"

namespace glrelay::client {

class WindowPresenter : public Presenter {
 public:
  // In place of end_frame(). A refinement can come long after its swap, and must not cover what others have
  // drawn.
  virtual void end_refinement(std::span<const Rectangle> changed) = 0;
  // In place of begin_frame() and end_frame(), if the window system can show the frame from where it lies. The
  // next begin_frame() then starts from its pixels.
  virtual bool show_lent(const Loan& /*frame*/, std::span<const Rectangle> /*changed*/) { return false; }
  // The window system blends the window by its alpha.
  virtual bool shows_alpha() const = 0;
  // The program sets the size itself, for the next frame that it begins.
  virtual bool is_sized_by_program() const { return false; }
  // A question to the window system crosses a far link.
  virtual bool is_costly_to_ask() { return false; }
  // Marks the window for a server's own screen, and returns its id there, or zero.
  virtual uint32_t offer_to_screen(uint64_t /*screen*/) { return 0; }
  // Whether the program may have learnt of a size that the presenter has not.
  virtual bool may_have_new_size() { return false; }
  // For a pixmap: the pixels that the window system has drawn since the last call, as byte runs over the
  // picture with its bottom row first. Without `certain`, it looks only if it has seen drawing.
  virtual void add_native_drawing(bool /*certain*/, proto::RunWriter& /*runs*/) {}
};

// Null for a surface that has no such window.
inline WindowPresenter* window_of(const SurfaceOptions& options) {
  return dynamic_cast<WindowPresenter*>(options.presenter.get());
}

}  // namespace glrelay::client
