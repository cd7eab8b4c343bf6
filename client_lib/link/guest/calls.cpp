#include "client_lib/link/guest/calls.h"

#include <dlfcn.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

#include <array>
#include <cerrno>

#include "client_lib/link/guest/signal_hook.h"
#include "os/clock.h"
#include "os/linux_calls.h"

namespace glrelay::guest {

[[gnu::tls_model("initial-exec")]] constinit thread_local Thread this_thread{};

namespace {

constexpr double kLongestHold = 2;

[[noreturn]] void end_for_handler(const char* call) {
  say("a signal handler has called ", call,
      " while another GL call was under way, so the program cannot go on");
  _exit(kExitUnavailable);
}

sigset_t set_of(uint64_t bits) {
  sigset_t signals;
  sigemptyset(&signals);
  for (int signal = 1; signal <= 64; ++signal) {
    if ((bits >> (signal - 1) & 1) != 0) sigaddset(&signals, signal);
  }
  return signals;
}

// The handlers run before this returns.
void release_signals() {
  const sigset_t held = set_of(this_thread.held_signals.exchange(0));
  pthread_sigmask(SIG_UNBLOCK, &held, nullptr);
}

// The kernel keeps the signal, with all its details, for as long as the interrupted code blocks it.
bool hold(int signal, siginfo_t* info, ucontext_t& interrupted) {
  const int saved_errno = errno;
  const uint64_t bit = uint64_t{1} << (signal - 1);
  const sigset_t only = set_of(bit);
  pthread_sigmask(SIG_BLOCK, &only, nullptr);
  const bool is_queued = syscall(SYS_rt_tgsigqueueinfo, getpid(), os::thread_id(), signal, info) == 0;
  errno = saved_errno;
  if (!is_queued) return false;
  sigaddset(&interrupted.uc_sigmask, signal);
  if (this_thread.held_signals.fetch_or(bit) == 0) this_thread.held_since = os::now();
  this_thread.has_news = true;
  return true;
}

bool on_signal(int signal, siginfo_t* info, void* context, SignalHandler handler) {
  Thread& thread = this_thread;
  // A handler that ran just before others are released would put their block back as it returned.
  const bool is_busy = thread.place != Place::kOutside || thread.held_signals != 0;
  if (is_busy && !thread.lets_signals_in && hold(signal, info, *static_cast<ucontext_t*>(context)))
    return false;
  const bool outer = thread.is_in_handler.exchange(true);
  handler(signal, info, context);
  thread.is_in_handler = outer;
  return true;
}

}  // namespace

void Call::take_news() noexcept {
  if (const char* skipped = this_thread.skipped_call) end_for_handler(skipped);
  if (this_thread.place != Place::kOutside) return;
  this_thread.has_news = false;
  release_signals();
}

void skip_call(const char* name, bool needs_answer) noexcept {
  if (is_nested()) {
    if (needs_answer) end_for_handler(name);
    if (this_thread.skipped_call == nullptr) this_thread.skipped_call = name;
    this_thread.has_news = true;
  } else if (this_thread.has_parents_context) {
    // The child's exit handlers may tidy up what they take for their own, which harms nothing.
    static std::atomic<pid_t> said_in = 0;
    if (said_in.exchange(getpid()) != getpid() || needs_answer)
      say(name, " was called with the parent's context after a fork; the child has to make its own");
    if (needs_answer) _exit(kExitUnavailable);
  }
}

void hold_signals_during_calls() {
  if (void* wrap = dlsym(RTLD_DEFAULT, "glrelay_wrap_signal_handlers"))
    reinterpret_cast<decltype(&glrelay_wrap_signal_handlers)>(wrap)(on_signal);
}

void let_overdue_signals_in() {
  if (this_thread.held_signals == 0 || os::now() - this_thread.held_since < kLongestHold) return;
  this_thread.lets_signals_in = true;
  release_signals();
  this_thread.lets_signals_in = false;
}

bool is_interrupted() { return this_thread.place != Place::kOutside || this_thread.is_in_handler; }

void say(std::string_view first, std::string_view second, std::string_view third) noexcept {
  const std::array<std::string_view, 5> texts = {"glrelay: ", first, second, third, "\n"};
  std::array<iovec, texts.size()> parts{};
  for (size_t i = 0; i < texts.size(); ++i) parts[i] = {const_cast<char*>(texts[i].data()), texts[i].size()};
  syscall(SYS_writev, STDERR_FILENO, parts.data(), parts.size());
}

Uncancellable::Uncancellable() { pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &before_); }
Uncancellable::~Uncancellable() { pthread_setcancelstate(before_, nullptr); }

}  // namespace glrelay::guest
