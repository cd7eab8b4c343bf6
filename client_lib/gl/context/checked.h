// The checking mode, GLRELAY_CHECK=1: every local answer is also asked for, and a difference ends the session.
#pragma once

#include "client_lib/gl/context/gl_context.h"

namespace glrelay::client {

template <class T, class Ask>
T checked(GlContext& context, const char* call, T local, Ask ask) {
  if (!context.options().check) return local;
  const T remote = ask();
  if (remote != local)
    throw Error(std::string(call) + " was answered locally with " + std::to_string(local) +
                ", but the server says " + std::to_string(remote));
  return local;
}

// For a query that writes one value.
template <class T, class Ask>
void answer(GlContext& context, const char* call, T* data, std::type_identity_t<T> local, Ask ask) {
  *data = checked(context, call, local, [&] {
    T remote = static_cast<T>(local + 1);
    ask(&remote);
    return remote;
  });
}

}  // namespace glrelay::client
