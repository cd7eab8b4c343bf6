#include "server/calls/access.h"

#include <strings.h>

#include <filesystem>

#include "os/printable.h"
#include "os/secret_files.h"
#include "server/calls/certificates.h"
#include "server/calls/pem.h"

namespace glrelay::server {
namespace {

const unsigned char* bytes_of(std::string_view text) {
  return reinterpret_cast<const unsigned char*>(text.data());
}

// gRPC would only say that it cannot listen.
void check_tls(const Access& access, const AccessFiles& files) {
  const auto fail = [](const std::string& path, const std::string& how) {
    throw std::runtime_error(os::printable(path) + " " + how);
  };
  const std::vector<Certificate> chain = parse_certificates(access.certificate);
  const PrivateKey key = parse_key(access.key);
  if (chain.empty()) fail(files.tls_cert, "is damaged");
  if (!key) fail(files.tls_key, "is damaged, or needs a password");
  if (X509_check_private_key(chain[0].get(), key.get()) != 1)
    fail(files.tls_key, "is not the key of " + os::printable(files.tls_cert));
  if (!files.client_ca.empty() && parse_certificates(access.client_authorities).empty())
    fail(files.client_ca, "is damaged");
}

}  // namespace

Access::Access(const AccessFiles& files) : is_open_(files.is_insecure) {
  if (!files.token_file.empty()) tokens_ = Tokens(files.token_file);
  if (!files.admin_token_file.empty()) admin_tokens_ = Tokens(files.admin_token_file);
  if (files.tls_cert.empty()) return;
  certificate = os::read_certificates(files.tls_cert);
  key = os::read_private_key(files.tls_key);
  if (!files.client_ca.empty()) client_authorities = os::read_certificates(files.client_ca);
  check_tls(*this, files);
}

const char* Access::why_barred(const Caller& caller) const {
  if (goes_by_user() && !caller.is_own_user) return kOtherUserRefusal;
  return client_authorities.empty() || is_vouched_for(caller.chain, client_authorities) ? nullptr
                                                                                        : kGoneAuthorityRefusal;
}

std::optional<Tenant> Access::admit(const Caller& caller) const {
  if (why_barred(caller) != nullptr) return std::nullopt;
  if (tokens_.empty()) return client_authorities.empty() ? Tenant() : tenant_of_certificate(caller.chain);
  const Tenant* tenant = tokens_.find(caller.token);
  return tenant != nullptr ? std::optional(*tenant) : std::nullopt;
}

std::optional<Sight> Access::sight(const Caller& caller) const {
  // An admin's token is a credential, whoever runs the program that shows it.
  if (admin_tokens_.find(caller.token) != nullptr && why_barred({"", caller.chain, true}) == nullptr)
    return Sight{};
  const std::optional<Tenant> tenant = admit(caller);
  if (tenant && !tenant->key.empty()) return Sight{tenant};
  return tenant && admin_tokens_.empty() ? std::optional(Sight{}) : std::nullopt;
}

void CurrentAccess::reload() {
  for (const std::string& path :
       {files_.tls_cert, files_.tls_key, files_.client_ca, files_.token_file, files_.admin_token_file}) {
    // Opening a pipe again would wait for ever.
    if (std::error_code missing; std::filesystem::is_other(path, missing))
      throw std::runtime_error(os::printable(path) + " is no plain file, and cannot be read again");
  }
  auto fresh = std::make_shared<const Access>(files_);
  const std::lock_guard lock(mutex_);
  access_ = std::move(fresh);
}

std::string token_in(std::string_view authorization) {
  const auto has_scheme = [&](std::string_view scheme) {
    return authorization.size() > scheme.size() &&
           strncasecmp(authorization.data(), scheme.data(), scheme.size()) == 0;
  };
  const std::string_view value = authorization.substr(authorization.find(' ') + 1);
  if (has_scheme("Bearer ")) return digest_of(value);
  if (!has_scheme("Basic ")) return "";
  std::vector<unsigned char> decoded(value.size() + 1);
  if (EVP_DecodeBlock(decoded.data(), bytes_of(value), static_cast<int>(value.size())) < 0) return "";
  const std::string pair = reinterpret_cast<const char*>(decoded.data());
  return digest_of(pair.substr(pair.find(':') + 1));
}

}  // namespace glrelay::server
