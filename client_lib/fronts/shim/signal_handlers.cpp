// Part of the library that `glrelay run` preloads. It wraps the program's signal handlers once the program uses
// GL, so that a signal can wait for the end of a GL call. The program reads back its own handlers and flags.
#include <dlfcn.h>

#include <array>
#include <atomic>
#include <cerrno>

#include "client_lib/link/guest/signal_hook.h"

namespace {

using glrelay::guest::SignalHandler;
using glrelay::guest::SignalHook;
using Action = struct sigaction;

struct Wrapped {
  std::atomic<SignalHandler> handler;
  std::atomic<bool> takes_info;
};

std::atomic<SignalHook> hook;
std::array<Wrapped, NSIG> wrapped;

// A handler may call these, where dlsym could deadlock, so each is looked up while the library loads.
template <class Function>
class Next {
 public:
  constexpr explicit Next(const char* name) : name_(name) {}
  Function* get() {
    if (function_ == nullptr) function_ = reinterpret_cast<Function*>(dlsym(RTLD_NEXT, name_));
    return function_;
  }

 private:
  const char* name_;
  std::atomic<Function*> function_ = nullptr;
};

using SetHandler = sighandler_t(int, sighandler_t);
constinit Next<int(int, const Action*, Action*)> next_sigaction("sigaction");
constinit Next<SetHandler> next_signal("signal");
constinit Next<SetHandler> next_sysv_signal("__sysv_signal");

[[gnu::constructor]] void look_up() {
  next_sigaction.get();
  next_signal.get();
  next_sysv_signal.get();
}

void run_handler(int signal, siginfo_t* info, void* context) {
  if (hook.load()(signal, info, context, wrapped[signal].handler)) return;
  // The signal will come again, and a handler that is good for one has not had it.
  Action now{};
  if (next_sigaction.get()(signal, nullptr, &now) != 0 || (now.sa_flags & SA_RESETHAND) == 0 ||
      now.sa_handler != SIG_DFL)
    return;
  now.sa_sigaction = run_handler;
  now.sa_flags |= SA_SIGINFO;
  next_sigaction.get()(signal, &now, nullptr);
}

// A fault belongs to the instruction that raised it, and a profiler wants to know that instruction too.
bool can_wait(int signal) {
  for (const int urgent : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGSYS, SIGABRT, SIGPROF}) {
    if (signal == urgent) return false;
  }
  return true;
}

void wrap(int signal) {
  Action action{};
  if (hook == nullptr || !can_wait(signal) || next_sigaction.get()(signal, nullptr, &action) != 0) return;
  // A handler on a stack of its own belongs to a run-time such as Wine's or Go's, where even thread-local
  // variables may be out of reach.
  if (action.sa_handler == SIG_DFL || action.sa_handler == SIG_IGN || (action.sa_flags & SA_ONSTACK) != 0)
    return;
  // A program may have learnt of our handler by a way that is not wrapped, and be putting it back.
  if (action.sa_sigaction == run_handler && (action.sa_flags & SA_SIGINFO) != 0) return;
  if (action.sa_sigaction != run_handler) wrapped[signal].handler = action.sa_sigaction;
  wrapped[signal].takes_info = (action.sa_flags & SA_SIGINFO) != 0;
  action.sa_sigaction = run_handler;
  action.sa_flags |= SA_SIGINFO;
  next_sigaction.get()(signal, &action, nullptr);
}

void unwrap(int signal, Action& action) {
  if (action.sa_sigaction != run_handler) return;
  action.sa_sigaction = wrapped[signal].handler;
  if (!wrapped[signal].takes_info) action.sa_flags &= ~SA_SIGINFO;
}

sighandler_t set_handler(Next<SetHandler>& next, int signal, sighandler_t handler) {
  Action old{};
  old.sa_handler = next.get()(signal, handler);
  if (old.sa_handler == SIG_ERR) return SIG_ERR;
  unwrap(signal, old);
  wrap(signal);
  return old.sa_handler;
}

}  // namespace

void glrelay_wrap_signal_handlers(SignalHook new_hook) {
  const int saved_errno = errno;
  hook = new_hook;
  for (int signal = 1; signal < NSIG; ++signal) wrap(signal);
  errno = saved_errno;
}

#pragma GCC visibility push(default)
// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name,bugprone-reserved-identifier): these are
// libc's.
extern "C" {

int sigaction(int signal, const Action* action, Action* old) noexcept {
  if (next_sigaction.get()(signal, action, old) != 0) return -1;
  if (old != nullptr) unwrap(signal, *old);
  if (action != nullptr) wrap(signal);
  return 0;
}

sighandler_t signal(int signal, sighandler_t handler) noexcept {
  return set_handler(next_signal, signal, handler);
}

// This is signal() in a program that was compiled as strict C.
sighandler_t __sysv_signal(int signal, sighandler_t handler) noexcept {
  return set_handler(next_sysv_signal, signal, handler);
}
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name,bugprone-reserved-identifier)
#pragma GCC visibility pop
