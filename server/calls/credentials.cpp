#include "server/calls/credentials.h"

#include <grpc/grpc.h>
#include <grpc/grpc_security.h>
#include <grpcpp/version_info.h>
#include <utility>

namespace glrelay::server {
namespace {

// gRPC's C++ API can only watch files by the clock, and says nothing when it cannot use them.
class ReloadingCredentials final : public grpc::ServerCredentials {
 public:
#if GRPC_CPP_VERSION_MINOR >= 64
  explicit ReloadingCredentials(const CurrentAccess& access)
      : ServerCredentials(create(access, this)), access_(access) {}

 private:
#else
  explicit ReloadingCredentials(const CurrentAccess& access) : access_(access) {}

  void SetAuthMetadataProcessor(const std::shared_ptr<grpc::AuthMetadataProcessor>& /*processor*/) override {}

 private:
  int AddPortToServer(const std::string& address, grpc_server* server) override {
    grpc_server_credentials* credentials = create(access_, this);
    const int port = grpc_server_add_http2_port(server, address.c_str(), credentials);
    grpc_server_credentials_release(credentials);
    return port;
  }
#endif

  static grpc_server_credentials* create(const CurrentAccess& access, void* self) {
    return grpc_ssl_server_credentials_create_with_options(
        grpc_ssl_server_credentials_create_options_using_config_fetcher(
            access.get()->client_authorities.empty()
                ? GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE
                : GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY,
            fetch, self));
  }

  static grpc_ssl_certificate_config_reload_status fetch(void* own,
                                                         grpc_ssl_server_certificate_config** config) {
    auto& self = *static_cast<ReloadingCredentials*>(own);
    const std::lock_guard lock(self.mutex_);
    const std::shared_ptr<const Access> access = self.access_.get();
    if (std::exchange(self.fetched_, access) == access) return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_UNCHANGED;
    const grpc_ssl_pem_key_cert_pair pair{access->key.c_str(), access->certificate.c_str()};
    // gRPC wants some even where it asks for no certificate.
    const std::string& authorities =
        access->client_authorities.empty() ? access->certificate : access->client_authorities;
    *config = grpc_ssl_server_certificate_config_create(authorities.c_str(), &pair, 1);
    return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_NEW;
  }

  const CurrentAccess& access_;
  std::mutex mutex_;
  std::shared_ptr<const Access> fetched_;
};

}  // namespace

std::shared_ptr<grpc::ServerCredentials> make_credentials(const CurrentAccess& access) {
  if (access.get()->certificate.empty()) return grpc::InsecureServerCredentials();
  return std::make_shared<ReloadingCredentials>(access);
}

}  // namespace glrelay::server
