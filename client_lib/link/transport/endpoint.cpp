#include "client_lib/link/transport/endpoint.h"

#include "client_lib/link/transport/gate.h"
#include "os/printable.h"
#include "os/secret_files.h"
#include "proto/address.h"

namespace glrelay::client {
namespace {

// gRPC nests the causes of an error, and the innermost is the one that a user can act on.
std::string innermost_cause(std::string text) {
  if (text.starts_with("DNS resolution failed")) return "no such host";
  if (text.find("Peer name") != std::string::npos) return "its certificate is for another name";
  if (text.find("andshake") != std::string::npos) return "the TLS handshake failed";
  if (const size_t colon = text.rfind(": "); colon != std::string::npos) text.erase(0, colon + 2);
  if (!text.empty()) text[0] = static_cast<char>(std::tolower(text[0]));
  return text;
}

}  // namespace

Endpoint::Endpoint(const std::string& server, const Credentials& credentials,
                   std::optional<FailoverOptions> failover) try
    : name_(os::printable(server)), server_name_(credentials.tls_name), failover_(std::move(failover)) {
  const proto::Address address = proto::Address::parse(server);
  socket_path_ = address.path;
  if (const std::string name = server_name_of(address.path); !name.empty()) name_ = os::printable(name);
  target_ = address.path.empty() ? "dns:///" + address.text() : "unix:" + address.path;
  if (credentials.tls_cert.empty() != credentials.tls_key.empty())
    throw Error("--tls-cert and --tls-key go together");
  if (credentials.tls_ca.empty() && !(credentials.tls_cert + credentials.tls_name).empty())
    throw Error("TLS needs --tls-ca: a file of certificates, or \"system\"");
  if (!credentials.tls_ca.empty())
    authorities_ = credentials.tls_ca == "system" ? "system" : os::read_certificates(credentials.tls_ca);
  if (!credentials.tls_cert.empty()) {
    certificate_ = os::read_certificates(credentials.tls_cert);
    key_ = os::read_private_key(credentials.tls_key);
  }
  if (credentials.token_file.empty()) return;
  if (authorities_.empty() && !address.is_local())
    throw Error("a token is not sent to another host in plain text; add --tls-ca");
  token_ = os::read_tokens(credentials.token_file).front().token;
} catch (const std::exception& error) {
  throw Error(error.what());
}

Endpoint Endpoint::for_one_try() const {
  Endpoint plain = *this;
  plain.failover_.reset();
  plain.tries_once_ = true;
  return plain;
}

TransportPointer Endpoint::open(const char* method) const {
  const FailoverOptions failover = failover_.value_or(FailoverOptions{""});
  return open_transport({target_.c_str(), method, authorities_.c_str(), certificate_.c_str(), key_.c_str(),
                         server_name_.c_str(), token_.c_str(), failover.folder.c_str(),
                         std::to_string(failover.journal_bytes).c_str(),
                         std::to_string(failover.seconds).c_str(), tries_once_ ? "1" : "",
                         failover.moves ? "1" : "", failover.draws_reads ? "1" : ""});
}

std::string Endpoint::describe(Ending ending, bool was_welcomed) const {
  const std::string reason = os::printable(ending.reason);
  if (ending.reached_server) {
    return "the server at " + name_ + (was_welcomed ? " ended the session" : " refused the session") +
           (reason.empty() ? "" : ": " + reason);
  }
  const std::string cause = innermost_cause(reason);
  if (was_welcomed) return "lost the connection to " + name_ + " (" + cause + ")";
  if (has_gate(socket_path_)) return "cannot reach " + name_ + " (" + cause + ")";
  const auto mentions = [&](const char* word) { return cause.find(word) != std::string::npos; };
  const bool hung_up = mentions("closed") || mentions("reset") || mentions("broken pipe") || mentions("TLS");
  return "cannot reach " + name_ + " (" + cause + "); " +
         (mentions("another name") ? "name the one that it has with --tls-name"
          : !hung_up               ? "is \"glrelay serve\" running there?"
          : authorities_.empty()
              ? "if it uses TLS, add --tls-ca"
              : "does it use TLS, does --tls-ca vouch for it, and does it need another --tls-cert?");
}

}  // namespace glrelay::client
