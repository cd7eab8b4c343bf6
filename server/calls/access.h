// Who may use the server, and who may look at it.
#pragma once

#include <memory>
#include <mutex>

#include "server/calls/tokens.h"
#include "server/settings/settings.h"

namespace glrelay::server {

// What someone has shown.
struct Caller {
  // The digest of the token, if there is one.
  std::string token;
  // See certificates.h.
  std::string chain;
  // It is the server's own user, or root.
  bool is_own_user = false;
};

// Both are for the caller to read.
inline constexpr const char* kOtherUserRefusal =
    "it has no credentials, and so serves only its own user and root; start it with --token-file, or with "
    "--insecure";
inline constexpr const char* kGoneAuthorityRefusal = "the authority of its certificate has been withdrawn";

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

  // Nothing if the client is not admitted.
  std::optional<Tenant> admit(const Caller& caller) const;
  // The status shows what clients draw. Nothing if the caller may see none of it.
  std::optional<Sight> sight(const Caller& caller) const;
  // Why no token would help the caller, or null.
  const char* why_barred(const Caller& caller) const;
  // Each certificate is a tenant.
  bool certifies_tenants() const { return tokens_.empty() && !client_authorities.empty(); }
  // A client shows nothing but who it runs as.
  bool goes_by_user() const { return tokens_.empty() && client_authorities.empty() && !is_open_; }
  bool checks_watchers() const { return !admin_tokens_.empty() || !tokens_.empty(); }
  const std::vector<Tenant>& tenants() const { return tokens_.tenants(); }

  // PEM text, or empty.
  std::string certificate;
  std::string key;
  std::string client_authorities;

 private:
  Tokens tokens_;
  Tokens admin_tokens_;
  bool is_open_;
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

// The digest of the token in an Authorization header: a bearer's, or the password that a browser has asked for.
// Empty if there is none.
std::string token_in(std::string_view authorization);

}  // namespace glrelay::server
