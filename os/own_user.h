// Whom a process serves when the caller has shown no credentials.
#pragma once

#include <unistd.h>

#include <optional>

namespace glrelay::os {

// This process's user, or root. One that is not known is neither.
inline bool is_own_user(std::optional<uid_t> user) { return user && (*user == geteuid() || *user == 0); }

}  // namespace glrelay::os
