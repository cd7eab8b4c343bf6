// Clients' certificates, after the handshake that has proved that a client holds the key.
#pragma once

#include <string>

#include "server/calls/tokens.h"

namespace glrelay::server {

// A chain is PEM text, with the client's own certificate first.

// Whether one of the authorities stands behind it. The handshake has checked the dates.
bool is_vouched_for(const std::string& chain, const std::string& authorities);
// Named for the certificate's common name and the start of its fingerprint.
Tenant tenant_of_certificate(const std::string& chain);

}  // namespace glrelay::server
