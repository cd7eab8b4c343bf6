// The X Window System, as one of the program's connections sees it. Questions go on that connection, and only
// from inside the program's calls, so they follow its own requests and work during its grabs.
#pragma once

#include <atomic>

#include "client_lib/fronts/windows/window_system.h"
#include "client_lib/fronts/windows/x11/frame_connection.h"

namespace glrelay::windows {

class XDisplay final : public WindowSystem, public std::enable_shared_from_this<XDisplay> {
 public:
  // The same object until the program closes the display.
  static std::shared_ptr<XDisplay> of(Display* display);
  static std::shared_ptr<XDisplay> of(xcb_connection_t* connection);
  // For a program that has given no connection. Null if DISPLAY leads nowhere.
  static std::shared_ptr<XDisplay> of_environment();

  XDisplay(xcb_connection_t* programs, std::string name, int screen);

  std::vector<NativeVisual> visuals(int screen) const override;
  bool has_pixmaps() const override { return true; }
  NativeHandle handle_at(const void* argument) const override;
  void sync() override;
  std::shared_ptr<NativeWindow> open(NativeHandle handle, NativeKind kind, bool has_alpha) override;

  // All of a screen's visuals that can show frames, with its default visual first.
  std::vector<NativeVisual> all_visuals(int screen) const;
  // Changes whenever the program has made a request, or has been told something. This sends what Xlib has kept.
  uint64_t activity();
  // Both give nothing if the drawable has gone.
  std::optional<Size> size_of(uint32_t drawable);
  std::optional<Image> read(uint32_t drawable) const;

  // On the program's connection if there is one. Does nothing once the program has closed it.
  void ask(const FrameConnection::Job& job) const;
  // Opened at first use.
  std::shared_ptr<FrameConnection> frame_connection() const;
  // Runs inside XCloseDisplay.
  std::function<void()> on_close;
  // One of its windows has been destroyed. Whoever tidies up clears this.
  std::atomic<bool> has_lost_window = false;

 private:
  static int close(Display* display, XExtCodes* codes);
  // Of a request of our own.
  void note_sequence(unsigned sequence);

  const std::string name_;
  const int screen_;
  const bool is_the_programs_;
  mutable std::recursive_mutex mutex_;
  xcb_connection_t* programs_;
  mutable std::shared_ptr<FrameConnection> frames_;
  // Of our last request on the program's connection.
  unsigned own_sequence_ = 0;
  // How often the program has made requests between two of ours, and how often as of our last round trip.
  uint64_t programs_turns_ = 0;
  uint64_t synced_turns_ = 0;
  uint64_t own_replies_ = 0;
};

}  // namespace glrelay::windows
