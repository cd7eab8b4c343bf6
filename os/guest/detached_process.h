// Starts a helper that the calling program never meets: it is not the program's child, raises no SIGCHLD there,
// and gets no signal from its terminal.
#pragma once

#include <string>
#include <vector>

namespace glrelay::os {

// The helper has `input` as its descriptor 0, and /dev/null as 1 and 2. It has to fork, and this returns once
// its first process has ended. The calling thread has to have blocked all signals. Throws std::system_error.
void spawn_detached(const std::vector<std::string>& arguments, const std::vector<std::string>& environment,
                    int input);

// Under qemu-user, the emulator's own command without the program, and otherwise nothing. The kernel may not
// know how to run a program of our architecture by itself.
std::vector<std::string> emulator_command();

}  // namespace glrelay::os
