// How the preloaded library hands the program's signals to the one that relays GL.
#pragma once

#include <csignal>

namespace glrelay::guest {

using SignalHandler = void (*)(int, siginfo_t*, void*);
// Runs the program's handler and returns true, or arranges for the signal to come again.
using SignalHook = bool (*)(int signal, siginfo_t* info, void* context, SignalHandler handler);

}  // namespace glrelay::guest

// Until this is called, the preloaded library leaves all handlers as they are.
extern "C" [[gnu::visibility("default")]] void glrelay_wrap_signal_handlers(glrelay::guest::SignalHook hook);
