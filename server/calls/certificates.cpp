#include "server/calls/certificates.h"

#include <openssl/x509_vfy.h>

#include <algorithm>
#include <array>
#include <functional>

#include "os/random.h"
#include "server/calls/pem.h"

namespace glrelay::server {

bool is_vouched_for(const std::string& chain, const std::string& authorities) {
  const std::vector<Certificate> shown = parse_certificates(chain);
  if (shown.empty()) return false;
  const auto free_list = [](STACK_OF(X509) * list) { sk_X509_free(list); };
  const std::unique_ptr<STACK_OF(X509), decltype(free_list)> between(sk_X509_new_null(), free_list);
  for (const Certificate& each : shown) sk_X509_push(between.get(), each.get());
  const Store trusted = store_of(authorities);
  const std::unique_ptr<X509_STORE_CTX, decltype(&X509_STORE_CTX_free)> check(X509_STORE_CTX_new(),
                                                                              X509_STORE_CTX_free);
  X509_STORE_CTX_init(check.get(), trusted.get(), shown[0].get(), between.get());
  X509_STORE_CTX_set_flags(check.get(), X509_V_FLAG_NO_CHECK_TIME | X509_V_FLAG_PARTIAL_CHAIN);
  const bool is_good = X509_verify_cert(check.get()) == 1;
  ERR_clear_error();
  return is_good;
}

Tenant tenant_of_certificate(const std::string& chain) {
  const Certificate own = std::move(parse_certificates(chain).at(0));
  std::array<unsigned char, SHA256_DIGEST_LENGTH> fingerprint{};
  X509_digest(own.get(), EVP_sha256(), fingerprint.data(), nullptr);
  std::array<char, 56> common_name{};
  X509_NAME_get_text_by_NID(X509_get_subject_name(own.get()), NID_commonName, common_name.data(),
                            common_name.size());
  std::string name = common_name.data();
  std::ranges::replace_if(name, std::not_fn(is_plain_in_name), '_');
  uint64_t start = 0;
  for (size_t i = 0; i < sizeof start; ++i) start = start << 8 | fingerprint[i];
  return {"@" + std::string(fingerprint.begin(), fingerprint.end()), name + "#" + os::hex(start).substr(0, 8)};
}

}  // namespace glrelay::server
