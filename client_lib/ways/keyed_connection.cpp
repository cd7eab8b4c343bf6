#include "client_lib/ways/keyed_connection.h"

#include <fcntl.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <poll.h>

#include <array>
#include <span>

#include "os/clock.h"
#include "os/local_sockets.h"

namespace glrelay::client {
namespace {

unsigned give_key(SSL* tls, unsigned char* key, unsigned room) {
  const auto& own = *static_cast<const std::string*>(SSL_get_app_data(tls));
  return static_cast<unsigned>(own.copy(reinterpret_cast<char*>(key), room));
}

// Bytes on their way from one socket to the other.
struct Passage {
  std::array<char, 1 << 16> bytes{};
  std::span<char> left;
};

}  // namespace

KeyedConnection::KeyedConnection(os::Descriptor socket, std::string key, Side side)
    : socket_(std::move(socket)), key_(std::move(key)) {
  // A connection's thread may still be running when the process exits.
  OPENSSL_init_ssl(OPENSSL_INIT_NO_ATEXIT, nullptr);
  fcntl(socket_.get(), F_SETFL, O_NONBLOCK);
  // The kernel answers these probes, however long the processes are stopped.
  const auto set = [&](int level, int option, int value) {
    setsockopt(socket_.get(), level, option, &value, sizeof value);
  };
  set(SOL_SOCKET, SO_KEEPALIVE, 1);
  set(IPPROTO_TCP, TCP_KEEPIDLE, 60);
  set(IPPROTO_TCP, TCP_NODELAY, 1);
  const std::unique_ptr<SSL_CTX, decltype(&SSL_CTX_free)> context(SSL_CTX_new(TLS_method()), SSL_CTX_free);
  tls_ = context ? SSL_new(context.get()) : nullptr;
  if (tls_ == nullptr) return;
  SSL_set_app_data(tls_, &key_);
  SSL_set_min_proto_version(tls_, TLS1_3_VERSION);
  SSL_set_ciphersuites(tls_, "TLS_AES_128_GCM_SHA256");
  SSL_set_num_tickets(tls_, 0);
  SSL_set_mode(tls_, SSL_MODE_ENABLE_PARTIAL_WRITE);
  SSL_set_fd(tls_, socket_.get());
  if (side == kCalled) {
    SSL_set_psk_server_callback(tls_, [](SSL* tls, const char* /*name*/, unsigned char* own, unsigned room) {
      return give_key(tls, own, room);
    });
    SSL_set_accept_state(tls_);
    return;
  }
  // No authority is trusted, so no certificate can take the key's place.
  SSL_set_verify(tls_, SSL_VERIFY_PEER, nullptr);
  SSL_set_psk_client_callback(tls_, [](SSL* tls, const char* /*hint*/, char* name, unsigned name_room,
                                       unsigned char* own, unsigned room) {
    std::snprintf(name, name_room, "glrelay");
    return give_key(tls, own, room);
  });
  SSL_set_connect_state(tls_);
}

KeyedConnection::~KeyedConnection() { SSL_free(tls_); }

short KeyedConnection::awaited(int result) const {
  const int error = SSL_get_error(tls_, result);
  ERR_clear_error();
  return static_cast<short>(error == SSL_ERROR_WANT_READ    ? POLLIN
                            : error == SSL_ERROR_WANT_WRITE ? POLLOUT
                                                            : 0);
}

std::shared_ptr<KeyedConnection> KeyedConnection::open(os::Descriptor socket, const std::string& key, Side side,
                                                       double deadline) {
  auto connection = std::make_shared<KeyedConnection>(std::move(socket), key, side);
  for (pollfd wanted{connection->socket_.get(), POLLOUT, 0};
       connection->tls_ != nullptr && wanted.events != 0;) {
    const auto left = static_cast<int>(1000 * (deadline - os::now()));
    if (left <= 0 || poll(&wanted, 1, left) == 0) break;
    const int result = SSL_do_handshake(connection->tls_);
    if (result == 1) return connection;
    wanted.events = connection->awaited(result);
  }
  return nullptr;
}

void KeyedConnection::carry(const os::Descriptor& plain) {
  const auto out = std::make_unique<Passage>();
  const auto in = std::make_unique<Passage>();
  for (bool is_open = static_cast<bool>(plain); is_open;) {
    std::array<pollfd, 2> wanted = {{{plain.get(), 0, 0}, {socket_.get(), 0, 0}}};
    bool has_moved = false;
    // Returns how many bytes a call has moved, and else notes what it waits for.
    const auto moved = [&](ssize_t result, pollfd& source, int events) -> size_t {
      has_moved = has_moved || result > 0;
      if (result > 0) return result;
      is_open = is_open && events != 0;
      source.events = static_cast<short>(source.events | events);
      return 0;
    };
    const auto on_plain = [&](ssize_t result, int events) {
      return moved(result, wanted[0], result < 0 && errno == EAGAIN ? events : 0);
    };
    const auto on_tls = [&](int result) { return moved(result, wanted[1], result > 0 ? 0 : awaited(result)); };
    if (out->left.empty())
      out->left = {out->bytes.data(),
                   on_plain(recv(plain.get(), out->bytes.data(), out->bytes.size(), MSG_DONTWAIT), POLLIN)};
    if (!out->left.empty())
      out->left =
          out->left.subspan(on_tls(SSL_write(tls_, out->left.data(), static_cast<int>(out->left.size()))));
    if (in->left.empty())
      in->left = {in->bytes.data(),
                  on_tls(SSL_read(tls_, in->bytes.data(), static_cast<int>(in->bytes.size())))};
    if (!in->left.empty())
      in->left = in->left.subspan(
          on_plain(send(plain.get(), in->left.data(), in->left.size(), MSG_DONTWAIT), POLLOUT));
    for (pollfd& source : wanted) source.fd = source.events != 0 ? source.fd : -1;
    if (is_open && !has_moved) poll(wanted.data(), wanted.size(), -1);
  }
  // Closing with bytes unread would reset the connection, and the last that were sent could be lost.
  shutdown(socket_.get(), SHUT_WR);
  for (pollfd rest{socket_.get(), POLLIN, 0};
       poll(&rest, 1, 1000) > 0 && read(socket_.get(), in->bytes.data(), in->bytes.size()) > 0;) {
  }
}

}  // namespace glrelay::client
