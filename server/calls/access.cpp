#include "server/calls/access.h"

#include <openssl/crypto.h>
#include <openssl/pem.h>
#include <openssl/sha.h>
#include <strings.h>

#include <array>
#include <memory>

#include "os/printable.h"
#include "os/secret_files.h"

namespace glrelay::server {
namespace {

const unsigned char* bytes_of(std::string_view text) {
  return reinterpret_cast<const unsigned char*>(text.data());
}

std::array<unsigned char, SHA256_DIGEST_LENGTH> digest(std::string_view text) {
  std::array<unsigned char, SHA256_DIGEST_LENGTH> sum{};
  SHA256(bytes_of(text), text.size(), sum.data());
  return sum;
}

// Every token is compared, so the time does not say which one matched.
std::optional<size_t> find_token(const std::vector<std::string>& tokens, std::string_view token) {
  size_t found = 0;
  for (size_t i = 0; i < tokens.size(); ++i)
    found += (i + 1 - found) * static_cast<size_t>(is_same_secret(tokens[i], token));
  return found != 0 ? std::optional(found) : std::nullopt;
}

template <class T>
std::unique_ptr<T, void (*)(T*)> parse_pem(const std::string& text,
                                           T* (*read)(BIO*, T**, pem_password_cb*, void*),
                                           void (*release)(T*)) {
  const std::unique_ptr<BIO, decltype(&BIO_free)> source(
      BIO_new_mem_buf(text.data(), static_cast<int>(text.size())), BIO_free);
  return {read(source.get(), nullptr, nullptr, const_cast<char*>("")), release};
}

// gRPC would only say that it cannot listen.
void check_tls(const Access& access, const AccessFiles& files) {
  const auto fail = [](const std::string& path, const std::string& how) {
    throw std::runtime_error(os::printable(path) + " " + how);
  };
  const auto certificate = parse_pem(access.certificate, PEM_read_bio_X509, X509_free);
  const auto key = parse_pem(access.key, PEM_read_bio_PrivateKey, EVP_PKEY_free);
  if (!certificate) fail(files.tls_cert, "is damaged");
  if (!key) fail(files.tls_key, "is damaged, or needs a password");
  if (X509_check_private_key(certificate.get(), key.get()) != 1)
    fail(files.tls_key, "is not the key of " + os::printable(files.tls_cert));
  if (!files.client_ca.empty() && !parse_pem(access.client_authorities, PEM_read_bio_X509, X509_free))
    fail(files.client_ca, "is damaged");
}

}  // namespace

bool is_same_secret(std::string_view a, std::string_view b) {
  return CRYPTO_memcmp(digest(a).data(), digest(b).data(), SHA256_DIGEST_LENGTH) == 0;
}

Access::Access(const AccessFiles& files) {
  if (!files.token_file.empty()) tokens_ = os::read_tokens(files.token_file);
  if (!files.admin_token_file.empty()) admin_tokens_ = os::read_tokens(files.admin_token_file);
  if (files.tls_cert.empty()) return;
  certificate = os::read_certificates(files.tls_cert);
  key = os::read_private_key(files.tls_key);
  if (!files.client_ca.empty()) client_authorities = os::read_certificates(files.client_ca);
  check_tls(*this, files);
}

std::optional<size_t> Access::admit(std::string_view token) const {
  return tokens_.empty() ? 0 : find_token(tokens_, token);
}

bool Access::may_watch(std::string_view token) const {
  return (admin_tokens_.empty() ? admit(token) : find_token(admin_tokens_, token)).has_value();
}

std::string token_of(std::string_view authorization) {
  const auto has_scheme = [&](std::string_view scheme) {
    return authorization.size() > scheme.size() &&
           strncasecmp(authorization.data(), scheme.data(), scheme.size()) == 0;
  };
  const std::string_view value = authorization.substr(authorization.find(' ') + 1);
  if (has_scheme("Bearer ")) return std::string(value);
  if (!has_scheme("Basic ")) return "";
  std::vector<unsigned char> decoded(value.size() + 1);
  if (EVP_DecodeBlock(decoded.data(), bytes_of(value), static_cast<int>(value.size())) < 0) return "";
  const std::string pair = reinterpret_cast<const char*>(decoded.data());
  return pair.substr(pair.find(':') + 1);
}

}  // namespace glrelay::server
