// Who may use the server, and who may look at it. It never changes, so any thread may ask.
#pragma once

#include <vector>

#include "server/settings/settings.h"

namespace glrelay::server {

// Takes the same time wherever the two differ, and whatever their lengths.
bool is_same_secret(std::string_view a, std::string_view b);

class Access {
 public:
  // Throws std::runtime_error if a file is unusable.
  explicit Access(const AccessFiles& files);

  // Which token it is; 0 if the server has none. Nothing if the client is not admitted.
  std::optional<size_t> admit(std::string_view token) const;
  // The status shows what every client draws.
  bool may_watch(std::string_view token) const;
  bool checks_watchers() const { return !admin_tokens_.empty() || !tokens_.empty(); }

  // PEM text, or empty.
  std::string certificate;
  std::string key;
  std::string client_authorities;

 private:
  std::vector<std::string> tokens_;
  std::vector<std::string> admin_tokens_;
};

// The token in an Authorization header: a bearer's, or the password that a browser has asked for.
std::string token_of(std::string_view authorization);

}  // namespace glrelay::server
