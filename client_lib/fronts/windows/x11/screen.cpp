#include "client_lib/fronts/windows/x11/screen.h"

#include "client_lib/link/frames/frame_receiver.h"
#include "os/message_socket.h"

// Last, since Xlib's macros would reach the messages' names.
#include "client_lib/fronts/windows/x11/screen_mark.h"
#include "client_lib/fronts/windows/x11/x_display.h"

namespace glrelay::windows {
namespace {

// As many as a server allows by default.
constexpr size_t kMostWindows = 4096;

class Screen {
 public:
  Screen(int socket, uint64_t id, std::string server)
      : socket_(socket, proto::kMaxMessageBytes), id_(id), server_(std::move(server)) {}

  void serve() {
    answer(id_);
    // Before the program can have grabbed the X server, which would keep a new connection waiting.
    display_ = XDisplay::of_environment();
    while (const auto message = socket_.receive()) {
      if (message->kind == proto::kShowFrame) {
        show(message->bytes);
        continue;
      }
      if (message->kind == proto::kShareMemory) {
        if (!shared_)
          shared_ = client::SharedFrames::open(server_, std::string(proto::as_text(message->bytes)));
        answer(shared_ ? 1 : 0);
        continue;
      }
      const auto request = proto::Reader(message->bytes).get<proto::ScreenWindow>();
      windows_.erase(request.surface);
      if (message->kind == proto::kOpenWindow) answer(open(request) ? 1 : 0);
    }
  }

 private:
  struct Window {
    std::shared_ptr<NativeWindow> native;
    std::unique_ptr<client::FrameReceiver> receiver;
  };

  void answer(uint64_t number) { socket_.send(proto::kScreenAnswer, std::as_bytes(std::span(&number, 1))); }

  bool open(proto::ScreenWindow request) try {
    if (!display_ || windows_.size() >= kMostWindows) return false;
    const auto is_marked = [&] {
      bool found = false;
      display_->ask([&](xcb_connection_t* x) { found = is_marked_for_screen(x, request.window, id_); });
      return found;
    };
    const auto native = is_marked() ? display_->open(request.window, NativeKind::kWindow, false) : nullptr;
    // Only from here on would the window's end be noticed, after which its id may become another client's.
    if (!native || !is_marked()) return false;
    Window& window =
        windows_[request.surface] = {native, std::make_unique<client::FrameReceiver>(native, nullptr)};
    window.receiver->allow({proto::kMaxSurfaceSize, proto::kMaxSurfaceSize});
    return true;
  } catch (const Error&) {
    return false;  // The program finds out for itself that the window cannot show frames.
  }

  void show(proto::Bytes bytes) {
    if (!message_.parse_in_place(bytes.data(), bytes.size())) throw proto::ProtocolError("a frame is damaged");
    const v1::Frame& frame = message_.frame();
    client::Loan lent = shared_ && frame.shared_at() != 0
                            ? shared_->borrow(frame.shared_at(), frame.width(), frame.height())
                            : nullptr;
    if (const auto found = windows_.find(frame.surface());
        found != windows_.end() && !found->second.native->is_destroyed())
      found->second.receiver->receive(frame, std::move(lent));
    if (!frame.more() && !frame.refinement()) answer(1);
  }

  os::MessageSocket socket_;
  const uint64_t id_;
  const std::string server_;
  std::shared_ptr<const client::SharedFrames> shared_;
  std::shared_ptr<XDisplay> display_;
  std::map<uint32_t, Window> windows_;
  v1::ServerMessage message_;
};

}  // namespace

void serve_screen(int socket, uint64_t id, const std::string& server) try {
  Screen(socket, id, server).serve();
} catch (const std::exception& error) {
  std::fprintf(stderr, "glrelay: cannot show a frame: %s\n", error.what());
}

}  // namespace glrelay::windows
