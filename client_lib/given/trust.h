// What happens when the server asks for more of the program's memory than the program has given to GL.
#pragma once

namespace glrelay::client {

// GLRELAY_TRUST_SERVER=1.
bool trusts_server();

// False if the server is trusted. Otherwise the user is told, once.
bool refuses_excess(const char* call);

}  // namespace glrelay::client
