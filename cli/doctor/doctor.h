// `glrelay doctor`: what this machine or a server has, whether it draws rightly, and what to do if not.
#pragma once

#include <glrelay/glrelay.h>

namespace glrelay::cli {

// With no address, it starts a private server. Returns the exit status: 1 if anything has failed.
int doctor(const std::string& address, const Credentials& credentials);

}  // namespace glrelay::cli
