#include "client_lib/fronts/windows/x11/frame_connection.h"

#include <sys/mman.h>
#include <sys/socket.h>

#include <future>
#include <thread>

#include "client_lib/link/guest/calls.h"
#include "os/blocked_signals.h"
#include "os/forks.h"
#include "os/guest/descriptors.h"

namespace glrelay::windows {
namespace {

struct Connections {
  std::mutex mutex;
  std::map<std::string, std::weak_ptr<FrameConnection>> by_name;
};

// Null if the X server lacks the extension, or this machine its library.
template <class Table>
const xcb_query_extension_reply_t* find_extension(xcb_connection_t* x, xcb_extension_t* Table::*id) try {
  const xcb_query_extension_reply_t* found = xcb().xcb_get_extension_data(x, loaded<Table>().*id);
  return found != nullptr && found->present != 0 ? found : nullptr;
} catch (const Error&) {
  return nullptr;
}

// Passing a descriptor proves that the X server is on this machine; a System V id could name anything there.
bool can_pass_memory(xcb_connection_t* x) {
  int domain = 0;
  socklen_t size = sizeof domain;
  getsockopt(xcb().xcb_get_file_descriptor(x), SOL_SOCKET, SO_DOMAIN, &domain, &size);
  if (domain != AF_UNIX || find_extension(x, &XcbShm::xcb_shm_id) == nullptr) return false;
  const int file = memfd_create("glrelay-frame", MFD_CLOEXEC);
  if (file < 0 || ftruncate(file, 4) != 0) return false;
  const uint32_t segment = xcb().xcb_generate_id(x);
  const bool is_attached =
      !owned(xcb().xcb_request_check(x, loaded<XcbShm>().xcb_shm_attach_fd_checked(x, segment, file, 1)));
  if (is_attached) loaded<XcbShm>().xcb_shm_detach(x, segment);
  return is_attached;
}

}  // namespace

std::shared_ptr<FrameConnection> FrameConnection::open(const std::string& display_name) {
  xcb();
  auto& all = os::per_process<Connections>();
  const std::lock_guard all_lock(all.mutex);
  if (auto existing = all.by_name[display_name].lock(); existing && existing->state_ != State::kFailed)
    return existing;
  const auto connection = std::make_shared<FrameConnection>();
  {
    const os::BlockedSignals blocked;
    std::thread([connection, display_name] { connection->make_requests(display_name); }).detach();
  }
  // This is long enough for a near X server, unless the program has grabbed it.
  std::unique_lock lock(connection->mutex_);
  connection->changed_.wait_for(lock, std::chrono::milliseconds(200),
                                [&] { return connection->state_ != State::kConnecting; });
  std::shared_ptr<FrameConnection> handle(connection.get(),
                                          [connection](FrameConnection* own) { own->post(nullptr); });
  all.by_name[display_name] = handle;
  return handle;
}

void FrameConnection::connect(const std::string& display_name) {
  const Xcb& calls = xcb();
  x_ = calls.xcb_connect(display_name.c_str(), nullptr);
  if (calls.xcb_connection_has_error(x_) != 0) return;
  // This passes most grabs. X.Org still sets aside every client that has a request waiting as a grab begins.
  if (find_extension(x_, &XcbTest::xcb_test_id) != nullptr)
    owned(calls.xcb_request_check(x_, loaded<XcbTest>().xcb_test_grab_control_checked(x_, 1)));
  can_share_memory_ = can_pass_memory(x_);
  if (const xcb_query_extension_reply_t* damage = find_extension(x_, &XcbDamage::xcb_damage_id)) {
    calls.xcb_discard_reply(x_, loaded<XcbDamage>().xcb_damage_query_version(x_, 1, 1).sequence);
    damage_event_ = damage->first_event + XCB_DAMAGE_NOTIFY;
  }
  const xcb_screen_t* screen = calls.xcb_setup_roots_iterator(calls.xcb_get_setup(x_)).data;
  calls.xcb_create_pixmap(x_, 1, mark_pixmap_ = calls.xcb_generate_id(x_), screen->root, 1, 1);
  calls.xcb_create_gc(x_, mark_gc_ = calls.xcb_generate_id(x_), mark_pixmap_, 0, nullptr);
}

void FrameConnection::make_requests(const std::string& display_name) {
  os::use_own_descriptors();
  // So that its requests are not taken for the program's.
  const guest::Call in_call;
  connect(display_name);
  std::unique_lock lock(mutex_);
  state_ = xcb().xcb_connection_has_error(x_) == 0 ? State::kOpen : State::kFailed;
  changed_.notify_all();
  std::thread events([this] { read_events(); });
  for (;; lock.lock()) {
    changed_.wait(lock, [&] { return !jobs_.empty(); });
    const Job job = std::move(jobs_.front());
    jobs_.pop_front();
    lock.unlock();
    if (!job) break;
    job(x_);
    xcb().xcb_flush(x_);
  }
  shutdown(xcb().xcb_get_file_descriptor(x_), SHUT_RDWR);
  events.join();
  xcb().xcb_disconnect(x_);
}

void FrameConnection::post(Job job) {
  {
    const std::lock_guard lock(mutex_);
    jobs_.push_back(std::move(job));
  }
  changed_.notify_all();
}

void FrameConnection::run(const Job& job) {
  const auto task = std::make_shared<std::packaged_task<void(xcb_connection_t*)>>(job);
  std::future<void> done = task->get_future();
  post([task](xcb_connection_t* x) { (*task)(x); });
  done.get();
}

void FrameConnection::mark(std::function<void()> reached) {
  std::unique_lock lock(mutex_);
  if (state_ == State::kFailed) return lock.unlock(), reached();
  marks_.push_back(std::move(reached));
  lock.unlock();
  xcb().xcb_copy_area(x_, mark_pixmap_, mark_pixmap_, mark_gc_, 0, 0, 0, 0, 1, 1);
}

bool FrameConnection::reach_mark() {
  std::unique_lock lock(mutex_);
  if (marks_.empty()) return false;
  const std::function<void()> reached = std::move(marks_.front());
  marks_.pop_front();
  is_stalled_ = false;
  lock.unlock();
  reached();
  return true;
}

void FrameConnection::listen(uint32_t drawable, std::weak_ptr<Listener> listener) {
  const std::lock_guard lock(mutex_);
  listeners_.emplace(drawable, std::move(listener));
}

void FrameConnection::tidy(uint32_t drawable) {
  const std::lock_guard lock(mutex_);
  for (auto [at, end] = listeners_.equal_range(drawable); at != end;)
    at = at->second.expired() ? listeners_.erase(at) : std::next(at);
}

void FrameConnection::tell(uint32_t drawable, const std::function<void(Listener&)>& news) {
  std::vector<std::shared_ptr<Listener>> listeners;
  {
    const std::lock_guard lock(mutex_);
    for (auto [at, end] = listeners_.equal_range(drawable); at != end; ++at)
      listeners.push_back(at->second.lock());
  }
  for (const auto& listener : listeners) {
    if (listener) news(*listener);
  }
}

void FrameConnection::dispatch(const xcb_generic_event_t& event) {
  // What another client has sent has the top bit set, and so matches nothing here.
  if (event.response_type == XCB_NO_EXPOSURE) {
    reach_mark();
  } else if (event.response_type == XCB_CONFIGURE_NOTIFY) {
    const auto& changed = reinterpret_cast<const xcb_configure_notify_event_t&>(event);
    tell(changed.window, [&](Listener& listener) { listener.on_size({changed.width, changed.height}); });
  } else if (event.response_type == XCB_DESTROY_NOTIFY) {
    tell(reinterpret_cast<const xcb_destroy_notify_event_t&>(event).window, &Listener::on_destroy);
  } else if (const auto& error = reinterpret_cast<const xcb_window_error_t&>(event);
             event.response_type == 0 && error.error_code == XCB_WINDOW) {
    // It went before its events were selected.
    tell(error.bad_value, &Listener::on_destroy);
  } else if (event.response_type == XCB_EXPOSE) {
    const auto& area = reinterpret_cast<const xcb_expose_event_t&>(event);
    tell(area.window, [&](Listener& listener) {
      listener.on_expose({area.x, area.y, area.width, area.height}, area.count != 0);
    });
  } else if (damage_event_ != 0 && event.response_type == damage_event_) {
    const auto& damage = reinterpret_cast<const xcb_damage_notify_event_t&>(event);
    const xcb_rectangle_t& area = damage.area;
    tell(damage.drawable, [&](Listener& listener) {
      listener.on_damage(damage.damage, {area.x, area.y, area.width, area.height});
    });
  }
}

void FrameConnection::read_events() {
  while (const auto event = owned(xcb().xcb_wait_for_event(x_))) dispatch(*event);
  {
    const std::lock_guard lock(mutex_);
    state_ = State::kFailed;
  }
  while (reach_mark()) {
  }
}

}  // namespace glrelay::windows
