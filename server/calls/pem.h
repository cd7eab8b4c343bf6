// Certificates and keys in OpenSSL's own types.
#pragma once

#include <openssl/err.h>
#include <openssl/pem.h>
#include <memory>
#include <string>
#include <vector>

namespace glrelay::server {

using Certificate = std::unique_ptr<X509, decltype(&X509_free)>;
using Store = std::unique_ptr<X509_STORE, decltype(&X509_STORE_free)>;
using PrivateKey = std::unique_ptr<EVP_PKEY, decltype(&EVP_PKEY_free)>;

inline std::unique_ptr<BIO, decltype(&BIO_free)> pem_source(const std::string& text) {
  return {BIO_new_mem_buf(text.data(), static_cast<int>(text.size())), BIO_free};
}

// Empty if any is damaged.
inline std::vector<Certificate> parse_certificates(const std::string& text) {
  const auto source = pem_source(text);
  std::vector<Certificate> all;
  while (X509* next = PEM_read_bio_X509_AUX(source.get(), nullptr, nullptr, const_cast<char*>("")))
    all.emplace_back(next, X509_free);
  if (ERR_GET_REASON(ERR_peek_last_error()) != PEM_R_NO_START_LINE) all.clear();
  ERR_clear_error();
  return all;
}

inline Store store_of(const std::string& authorities) {
  Store store(X509_STORE_new(), X509_STORE_free);
  for (const Certificate& authority : parse_certificates(authorities))
    X509_STORE_add_cert(store.get(), authority.get());
  return store;
}

inline std::string pem_of(X509* certificate) {
  const std::unique_ptr<BIO, decltype(&BIO_free)> sink(BIO_new(BIO_s_mem()), BIO_free);
  PEM_write_bio_X509(sink.get(), certificate);
  char* text = nullptr;
  const long size = BIO_get_mem_data(sink.get(), &text);
  return {text, static_cast<size_t>(size)};
}

// Null if it is damaged, or needs a password.
inline PrivateKey parse_key(const std::string& text) {
  return {PEM_read_bio_PrivateKey(pem_source(text).get(), nullptr, nullptr, const_cast<char*>("")),
          EVP_PKEY_free};
}

}  // namespace glrelay::server
