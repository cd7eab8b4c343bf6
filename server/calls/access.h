// Who may use the server, and who may look at it.
#pragma once

#include <memory>
#include <mutex>

#include "server/calls/tokens.h"
#include "server/settings/settings.h"

namespace glrelay::server {

// Whose clients someone may see.
struct Sight {
  // Nothing stands for all.
  std::optional<Tenant> tenant;
};

// What the files held when they were read. It never changes, so any thread may ask.
class Access {
 public:
  // Throws std::runtime_error if a file is unusable.
  explicit Access(const AccessFiles& files);

  // By the token's digest. Null if the client is not admitted.
  const Tenant* admit(const std::string& digest) const {
    return tokens_.empty() ? &anyone_ : tokens_.find(digest);
  }
  // The status shows what clients draw. Nothing if the token may see none of it.
  std::optional<Sight> sight(std::string_view token) const;
  bool checks_watchers() const { return !admin_tokens_.empty() || !tokens_.empty(); }
  const std::vector<Tenant>& tenants() const { return tokens_.tenants(); }

  // PEM text, or empty.
  std::string certificate;
  std::string key;
  std::string client_authorities;

 private:
  Tokens tokens_;
  Tokens admin_tokens_;
  Tenant anyone_;
};

// The latest, for any thread.
class CurrentAccess {
 public:
  explicit CurrentAccess(const AccessFiles& files) : files_(files), access_(std::make_shared<Access>(files)) {}

  std::shared_ptr<const Access> get() const {
    const std::lock_guard lock(mutex_);
    return access_;
  }
  // Takes all of the files, or throws std::runtime_error and takes none.
  void reload();

 private:
  const AccessFiles& files_;
  mutable std::mutex mutex_;
  std::shared_ptr<const Access> access_;
};

// The token in an Authorization header: a bearer's, or the password that a browser has asked for.
std::string token_of(std::string_view authorization);

}  // namespace glrelay::server
