// The flags that say which server a command uses, and how.
#pragma once

#include <glrelay/glrelay.h>

namespace glrelay::cli {

struct ServerChoice {
  // Empty for a private one.
  std::string address;
  Credentials credentials;
  // For messages. Only the socket of an ssh login has one.
  std::string name = {};
};

// Each credential, with its flag and its variable.
struct CredentialFlag {
  const char* flag;
  const char* variable;
  std::string Credentials::*member;
  const char* type;
  const char* help;
  // A value that is no path, though the type is FILE.
  std::string_view keyword = {};

  bool is_path(std::string_view value) const {
    return type == std::string_view("FILE") && !value.empty() && value != keyword;
  }
};

inline constexpr CredentialFlag kCredentialFlags[] = {
    {"--tls-ca", "GLRELAY_TLS_CA", &Credentials::tls_ca, "FILE",
     "Use TLS, and trust these certificates; \"system\" for the machine's own", "system"},
    {"--tls-name", "GLRELAY_TLS_NAME", &Credentials::tls_name, "NAME",
     "The name in the server's certificate, if it is not the host's"},
    {"--tls-cert", "GLRELAY_TLS_CERT", &Credentials::tls_cert, "FILE", "The client's certificate"},
    {"--tls-key", "GLRELAY_TLS_KEY", &Credentials::tls_key, "FILE", "Its key"},
    {"--token-file", "GLRELAY_TOKEN_FILE", &Credentials::token_file, "FILE",
     "Send the first token in this file"},
};

}  // namespace glrelay::cli
