// A server that a glrelay command has started is at a path in a folder of its user's. A process in a container,
// or one that has changed its user, cannot get there. So the command also has a gate: a socket with no file, at
// which a key from the environment is exchanged for a connection to the server, or for the run's counters.
#pragma once

#include <functional>
#include <string>

#include "os/descriptor.h"

namespace glrelay::client {

// For as long as this process lasts, and for the programs that it starts from now on. `name` is how messages
// call the server, if not by its path. `counters` may be -1.
void open_gate(const std::string& path, const std::string& name, int counters);

// Whether the server at this path has a gate. It is then gone for good if it cannot be reached.
bool has_gate(const std::string& path);
// Empty unless it has been given one.
std::string server_name_of(const std::string& path);
// To the server at this path, through its gate if need be. No call on the socket waits for over `seconds`.
os::Descriptor connect_locally(const std::string& path, int seconds = 0);
os::Descriptor counters_from_gate();

}  // namespace glrelay::client
