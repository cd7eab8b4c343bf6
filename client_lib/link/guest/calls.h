// What glrelay knows of each of the program's threads: whether it is inside one of glrelay's calls. A signal
// handler may call GL or exit() at any moment, and must then not find a lock held or a command half written.
//
// Under `glrelay run`, the program's handlers are wrapped, and a signal that arrives inside a call is held
// until the call ends. A handler that does run inside one cannot be served. Its calls that return nothing are
// skipped, which nobody can tell unless the handler returns; the process ends then, and at once for a call that
// needs an answer.
#pragma once

#include <atomic>
#include <cstdint>
#include <string_view>

namespace glrelay::guest {

inline constexpr int kExitUnavailable = 69;

enum class Place : uint8_t {
  kOutside,
  // Inside a call, at a point where GL calls are expected: glrelay's own, or those of the debug callback.
  kBetweenCalls,
  kInside,
};

// Only its thread and that thread's signal handlers use it.
struct Thread {
  std::atomic<Place> place;
  // One of the next two is set.
  std::atomic<bool> has_news;
  // Bit n - 1 stands for signal n.
  std::atomic<uint64_t> held_signals;
  std::atomic<const char*> skipped_call;
  std::atomic<double> held_since;
  std::atomic<bool> lets_signals_in;
  // A wrapped handler is running, or has left by siglongjmp.
  std::atomic<bool> is_in_handler;
  // The process has forked while this thread had a context, and has made none current since.
  bool has_parents_context;
};

[[gnu::tls_model("initial-exec")]] extern constinit thread_local Thread this_thread;

// Marks a stretch of code. It costs a few instructions, since every GL call has one.
class Call {
 public:
  explicit Call(Place place = Place::kInside) : before_(this_thread.place.load(std::memory_order_relaxed)) {
    this_thread.place.store(place, std::memory_order_relaxed);
    std::atomic_signal_fence(std::memory_order_seq_cst);
  }
  Call(const Call&) = delete;
  Call& operator=(const Call&) = delete;

  ~Call() {
    std::atomic_signal_fence(std::memory_order_seq_cst);
    this_thread.place.store(before_, std::memory_order_relaxed);
    std::atomic_signal_fence(std::memory_order_seq_cst);
    if (this_thread.has_news.load(std::memory_order_relaxed)) [[unlikely]] {
      take_news();
    }
  }

 private:
  static void take_news() noexcept;

  Place before_;
};

// At an entry point: the caller is a handler that has interrupted another call.
inline bool is_nested() { return this_thread.place.load(std::memory_order_relaxed) == Place::kInside; }

// For a call that cannot run, because it is nested or has no context. `needs_answer`: the program would go on
// with wrong data. This returns unless that is so, and the reason is glrelay's own.
void skip_call(const char* name, bool needs_answer) noexcept;

// Starts wrapping the program's handlers, if `glrelay run` has made that possible.
void hold_signals_during_calls();
// From a wait for the server: a signal is held for two seconds at most.
void let_overdue_signals_in();
// The thread is in a signal handler or inside a call, where even malloc may be locked.
bool is_interrupted();

// Writes one line to standard error, from anywhere.
void say(std::string_view first, std::string_view second = {}, std::string_view third = {}) noexcept;

// A thread that is cancelled inside a call would leave it half done.
class Uncancellable {
 public:
  Uncancellable();
  Uncancellable(const Uncancellable&) = delete;
  Uncancellable& operator=(const Uncancellable&) = delete;
  ~Uncancellable();

 private:
  int before_ = 0;
};

}  // namespace glrelay::guest
