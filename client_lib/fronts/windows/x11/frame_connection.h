// The one connection to an X server on which all of a process's frames travel. They arrive while the program
// does other things, and using the program's connection then would take events from under its poll().
//
// Two threads use it, with a table of descriptors of their own: one makes every request, and one reads every
// event. No other thread ever waits on its socket, which the X server ignores during another client's grab.
#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <map>
#include <mutex>

#include "client_lib/fronts/windows/x11/x_libraries.h"

namespace glrelay::windows {

class FrameConnection {
 public:
  using Job = std::function<void(xcb_connection_t*)>;

  // Gets a drawable's events, on the thread that reads them.
  class Listener {
   public:
    virtual ~Listener() = default;
    virtual void on_size(Size size) = 0;
    virtual void on_destroy() = 0;
    virtual void on_expose(Rectangle area, bool has_more) = 0;
    virtual void on_damage(uint32_t damage, Rectangle area) = 0;
  };

  // It may still be connecting, or may have failed. It ends with its last owner, without making that wait.
  static std::shared_ptr<FrameConnection> open(const std::string& display_name);

  // These are false until it has connected.
  bool is_open() const { return state_ == State::kOpen; }
  bool is_served() const { return is_open() && !is_stalled_; }
  bool can_share_memory() const { return is_served() && can_share_memory_; }
  bool reports_damage() const { return is_open() && damage_event_ != 0; }

  // A mark is overdue. The connection does not count as served until the next one is reached.
  void note_stall() { is_stalled_ = true; }

  // Jobs run in order, on the thread that makes requests, also once the connection has failed.
  void post(Job job);
  void run(const Job& job);
  // From a job: `reached` runs on the thread that reads events, after those that earlier requests have caused.
  void mark(std::function<void()> reached);

  void listen(uint32_t drawable, std::weak_ptr<Listener> listener);
  // Forgets the drawable's listeners that have gone.
  void tidy(uint32_t drawable);

 private:
  enum class State { kConnecting, kOpen, kFailed };

  void make_requests(const std::string& display_name);
  void connect(const std::string& display_name);
  void read_events();
  void dispatch(const xcb_generic_event_t& event);
  void tell(uint32_t drawable, const std::function<void(Listener&)>& news);
  // False if no mark is waiting.
  bool reach_mark();

  xcb_connection_t* x_ = nullptr;
  std::atomic<State> state_ = State::kConnecting;
  std::atomic<bool> is_stalled_ = false;
  bool can_share_memory_ = false;
  uint8_t damage_event_ = 0;
  // Copying this pixmap onto itself sends the event that stands for a mark.
  uint32_t mark_pixmap_ = 0;
  uint32_t mark_gc_ = 0;

  std::mutex mutex_;
  std::condition_variable changed_;
  // An empty job ends the connection.
  std::deque<Job> jobs_;
  std::deque<std::function<void()>> marks_;
  std::multimap<uint32_t, std::weak_ptr<Listener>> listeners_;
};

}  // namespace glrelay::windows
