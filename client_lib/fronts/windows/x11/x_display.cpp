#include "client_lib/fronts/windows/x11/x_display.h"

#include <sys/socket.h>
#include <sys/un.h>

#include <algorithm>
#include <cstring>
#include <utility>

#include "client_lib/fronts/windows/x11/x_window.h"
#include "client_lib/link/guest/calls.h"
#include "os/forks.h"

namespace glrelay::windows {
namespace {

struct Displays {
  std::mutex mutex;
  std::map<Display*, std::shared_ptr<XDisplay>> open;
};

std::string default_name() {
  const char* name = std::getenv("DISPLAY");
  return name != nullptr ? name : "";
}

// xcb does not keep the name. A local server's socket gives it; any other server is taken to be the default.
std::string name_of(xcb_connection_t* connection) {
  sockaddr_un peer{};
  socklen_t size = sizeof peer - 1;
  getpeername(xcb().xcb_get_file_descriptor(connection), reinterpret_cast<sockaddr*>(&peer), &size);
  constexpr std::string_view kSockets = "/.X11-unix/X";
  const char* found = peer.sun_family == AF_UNIX ? std::strstr(peer.sun_path + 1, kSockets.data()) : nullptr;
  return found != nullptr ? ":" + std::string(found + kSockets.size()) : default_name();
}

}  // namespace

XDisplay::XDisplay(xcb_connection_t* programs, std::string name, int screen)
    : name_(std::move(name)), screen_(screen), is_the_programs_(programs != nullptr), programs_(programs) {}

std::shared_ptr<XDisplay> XDisplay::of(Display* display) {
  auto& all = os::per_process<Displays>();
  const std::lock_guard lock(all.mutex);
  if (const auto found = all.open.find(display); found != all.open.end()) return found->second;
  auto made = std::make_shared<XDisplay>(loaded<XlibXcb>().XGetXCBConnection(display), DisplayString(display),
                                         DefaultScreen(display));
  // The library is never unloaded, so this hook is safe whenever the display is closed.
  xlib().library_.find<void*(Display*, int, decltype(&close))>("XESetCloseDisplay")(
      display, xlib().XAddExtension(display)->extension, close);
  return all.open[display] = std::move(made);
}

std::shared_ptr<XDisplay> XDisplay::of(xcb_connection_t* connection) {
  return std::make_shared<XDisplay>(connection, name_of(connection), 0);
}

std::shared_ptr<XDisplay> XDisplay::of_environment() try {
  const std::string name = default_name();
  if (name.empty()) return nullptr;
  const size_t dot = name.find('.', name.rfind(':'));
  auto display =
      std::make_shared<XDisplay>(nullptr, name, dot != std::string::npos ? std::atoi(&name[dot + 1]) : 0);
  display->ask([](xcb_connection_t* /*connected*/) {});
  return display->frame_connection()->is_open() ? display : nullptr;
} catch (const Error&) {
  return nullptr;  // This machine has no xcb.
}

int XDisplay::close(Display* display, XExtCodes* /*codes*/) {
  if (guest::is_nested()) return guest::skip_call("XCloseDisplay", false), 0;
  const guest::Call in_call;
  auto& all = os::per_process<Displays>();
  std::unique_lock all_lock(all.mutex);
  const auto entry = all.open.extract(display);
  all_lock.unlock();
  if (!entry) return 0;
  XDisplay& closing = *entry.mapped();
  if (closing.on_close) closing.on_close();
  const std::lock_guard lock(closing.mutex_);
  closing.programs_ = nullptr;
  closing.frames_.reset();
  return 0;
}

std::shared_ptr<FrameConnection> XDisplay::frame_connection() const {
  const std::lock_guard lock(mutex_);
  if (!frames_) frames_ = FrameConnection::open(name_);
  return frames_;
}

void XDisplay::ask(const FrameConnection::Job& job) const {
  if (!is_the_programs_) return frame_connection()->run(job);
  const std::lock_guard lock(mutex_);
  if (programs_ != nullptr) job(programs_);
}

// Requests are numbered, so one that does nothing shows whether the program has made any.
void XDisplay::note_sequence(unsigned sequence) {
  programs_turns_ += std::exchange(own_sequence_, sequence) + 1 != sequence ? 1 : 0;
}

void XDisplay::sync() {
  if (!is_the_programs_) return;
  ask([this](xcb_connection_t* x) {
    note_sequence(xcb().xcb_no_operation(x).sequence);
    if (programs_turns_ == synced_turns_) return;
    const xcb_get_input_focus_cookie_t question = xcb().xcb_get_input_focus(x);
    note_sequence(question.sequence);
    owned(xcb().xcb_get_input_focus_reply(x, question, nullptr));
    synced_turns_ = programs_turns_;
    ++own_replies_;
  });
}

uint64_t XDisplay::activity() {
  constexpr uint64_t kReplyBytes = 32;
  uint64_t sum = 0;
  if (!is_the_programs_) return sum;
  ask([&](xcb_connection_t* x) {
    note_sequence(xcb().xcb_no_operation(x).sequence);
    sum = programs_turns_ + xcb().xcb_total_read(x) - kReplyBytes * own_replies_;
  });
  return sum;
}

std::optional<Size> XDisplay::size_of(uint32_t drawable) {
  std::optional<Size> size;
  ask([&](xcb_connection_t* x) {
    const xcb_get_geometry_cookie_t question = xcb().xcb_get_geometry(x, drawable);
    note_sequence(question.sequence);
    if (const auto geometry = reply_to(x, question, xcb().xcb_get_geometry_reply))
      size = {geometry->width, geometry->height};
    synced_turns_ = programs_turns_;
    ++own_replies_;
  });
  return size;
}

std::vector<NativeVisual> XDisplay::all_visuals(int screen) const {
  std::vector<NativeVisual> found;
  ask([&](xcb_connection_t* x) {
    const Xcb& calls = xcb();
    if (calls.xcb_connection_has_error(x) != 0) return;
    xcb_screen_iterator_t screens = calls.xcb_setup_roots_iterator(calls.xcb_get_setup(x));
    for (int i = 0; i < screen && screens.rem > 0; ++i) calls.xcb_screen_next(&screens);
    if (screens.rem == 0) return;
    for (auto depths = calls.xcb_screen_allowed_depths_iterator(screens.data); depths.rem > 0;
         calls.xcb_depth_next(&depths)) {
      const int depth = depths.data->depth;
      for (const xcb_visualtype_t& visual :
           std::span(calls.xcb_depth_visuals(depths.data), calls.xcb_depth_visuals_length(depths.data))) {
        if ((depth != 24 && depth != 32) || visual._class < TrueColor || visual.red_mask != 0xFF0000 ||
            visual.blue_mask != 0xFF)
          continue;
        found.insert(visual.visual_id == screens.data->root_visual ? found.begin() : found.end(),
                     {visual.visual_id, visual._class, depth == 32});
      }
    }
  });
  return found;
}

std::vector<NativeVisual> XDisplay::visuals(int screen) const {
  std::vector<NativeVisual> kinds;
  for (const NativeVisual& visual : all_visuals(screen >= 0 ? screen : screen_)) {
    const auto is_alike = [&](const NativeVisual& kind) {
      return kind.type == visual.type && kind.needs_alpha == visual.needs_alpha;
    };
    if (std::ranges::none_of(kinds, is_alike)) kinds.push_back(visual);
  }
  return kinds;
}

// An X id has 32 bits, whether it is kept in Xlib's type or in xcb's.
NativeHandle XDisplay::handle_at(const void* argument) const {
  return argument != nullptr ? *static_cast<const uint32_t*>(argument) : 0;
}

std::shared_ptr<NativeWindow> XDisplay::open(NativeHandle handle, NativeKind kind, bool /*has_alpha*/) {
  auto window = open_x_window(shared_from_this(), static_cast<uint32_t>(handle));
  return window && (window->visual() != 0) == (kind == NativeKind::kWindow) ? window : nullptr;
}

std::optional<Image> XDisplay::read(uint32_t drawable) const {
  std::optional<Image> image;
  ask([&](xcb_connection_t* x) {
    const auto geometry = reply_to(x, xcb().xcb_get_geometry(x, drawable), xcb().xcb_get_geometry_reply);
    if (!geometry) return;
    const auto reply = reply_to(x,
                                xcb().xcb_get_image(x, XCB_IMAGE_FORMAT_Z_PIXMAP, drawable, 0, 0,
                                                    geometry->width, geometry->height, ~0U),
                                xcb().xcb_get_image_reply);
    const size_t count = size_t{geometry->width} * geometry->height;
    if (!reply || static_cast<size_t>(xcb().xcb_get_image_data_length(reply.get())) != 4 * count) return;
    const auto* pixels = reinterpret_cast<const uint32_t*>(xcb().xcb_get_image_data(reply.get()));
    image = Image{{geometry->width, geometry->height}, {pixels, pixels + count}};
  });
  return image;
}

}  // namespace glrelay::windows
