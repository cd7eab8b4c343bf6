#include "server/calls/tcp_door.h"

#include <fcntl.h>
#include <netinet/tcp.h>
#include <spdlog/spdlog.h>
#include <algorithm>
#include <asio/ip/v6_only.hpp>
#include <map>

#include "os/descriptor.h"
#include "os/printable.h"
#include "server/calls/local_user.h"

namespace glrelay::server {
namespace {

using asio::ip::tcp;

std::string host_of(const asio::ip::address& address) {
  if (address.is_v6() && address.to_v6().is_v4_mapped())
    return asio::ip::make_address_v4(asio::ip::v4_mapped, address.to_v6()).to_string();
  const std::string text = address.to_string();
  return text.substr(0, text.find('%'));
}

}  // namespace

TcpDoor::TcpDoor(asio::io_context& io, const proto::Address& address, const Limits& limits) : limits_(limits) {
  const std::string host =
      address.host.starts_with('[') ? address.host.substr(1, address.host.size() - 2) : address.host;
  asio::error_code unknown;
  for (const auto& found : tcp::resolver(io).resolve(host, "0", tcp::resolver::passive, unknown)) {
    const auto wanted = static_cast<uint16_t>(listeners_.empty() ? address.port : port());
    if (!found.endpoint().address().is_unspecified()) {
      listen(io, {found.endpoint().address(), wanted});
    } else if (listen(io, {tcp::v6(), wanted}); listeners_.empty()) {
      // Either way of writing "any address" stands for both kinds, where the machine has both.
      listen(io, {tcp::v4(), wanted});
    }
  }
  if (listeners_.empty())
    throw std::runtime_error("cannot listen on " + os::printable(address.text()) +
                             "; is it in use, or not this machine's?");
}

void TcpDoor::listen(asio::io_context& io, const tcp::endpoint& endpoint) try {
  const int descriptor = socket(endpoint.protocol().family(), SOCK_STREAM | SOCK_CLOEXEC, 0);
  if (descriptor < 0) return;
  tcp::acceptor acceptor(io, endpoint.protocol(), descriptor);
  acceptor.set_option(tcp::acceptor::reuse_address(true));
  if (endpoint.address().is_v6()) acceptor.set_option(asio::ip::v6_only(false));
  acceptor.bind(endpoint);
  acceptor.listen();
  listeners_.push_back({std::move(acceptor), asio::steady_timer(io)});
} catch (const std::system_error&) {
  // Another of the host's addresses may do.
}

void TcpDoor::open(HandOver hand_over) {
  hand_over_ = std::move(hand_over);
  for (Listener& listener : listeners_) accept(listener);
}

void TcpDoor::accept(Listener& listener) {
  listener.acceptor.async_accept([this, &listener](asio::error_code error, tcp::socket socket) {
    if (listeners_.empty()) return;
    if (!error) return take(listener, std::move(socket)), accept(listener);
    // There may be no descriptor left just now.
    listener.pause.expires_after(std::chrono::milliseconds(100));
    listener.pause.async_wait([this, &listener](asio::error_code /*cancelled*/) {
      if (!listeners_.empty()) accept(listener);
    });
  });
}

void TcpDoor::take(Listener& listener, tcp::socket socket) {
  asio::error_code gone;
  const tcp::endpoint peer = socket.remote_endpoint(gone);
  if (!gone) socket.set_option(tcp::no_delay(true), gone);
  if (!gone) socket.native_non_blocking(true, gone);
  if (gone) return;
  const int descriptor = socket.release();
  fcntl(descriptor, F_SETFD, FD_CLOEXEC);
  // A ping would wait behind data that is never acknowledged.
  const unsigned timeout_ms = 500 * limits_.silence_time;
  setsockopt(descriptor, IPPROTO_TCP, TCP_USER_TIMEOUT, &timeout_ms, sizeof timeout_ms);
  make_room();
  strangers_.push_back({host_of(peer.address()), peer.port(), descriptor, os::identity_of(descriptor)});
  hand_over_(listener.acceptor.native_handle(), descriptor);
}

void TcpDoor::make_room() {
  if (strangers_.size() < limits_.unauthenticated) return;
  std::erase_if(strangers_,
                [](const Stranger& each) { return os::identity_of(each.descriptor) != each.identity; });
  if (strangers_.size() < limits_.unauthenticated) return;
  std::map<std::string_view, size_t> counts;
  for (const Stranger& each : strangers_) ++counts[each.host];
  const auto oldest =
      std::ranges::max_element(strangers_, {}, [&](const Stranger& each) { return counts[each.host]; });
  // The copy cannot be closed and given out again while it is being looked at.
  const os::Descriptor copy(fcntl(oldest->descriptor, F_DUPFD_CLOEXEC, 0));
  if (os::identity_of(copy.get()) == oldest->identity) shutdown(copy.get(), SHUT_RDWR);
  if (const auto now = std::chrono::steady_clock::now(); now >= next_warning_) {
    spdlog::warn(
        "more than {} connections have no session, and those of {} are being closed (--max-unauthenticated)",
        limits_.unauthenticated, oldest->host);
    next_warning_ = now + std::chrono::minutes(1);
  }
  strangers_.erase(oldest);
}

std::optional<uid_t> TcpDoor::user_at(const std::string& peer) const {
  const size_t start = peer.find(':') + 1;
  const size_t colon = peer.rfind(':');
  // The brackets of an IPv6 address may be escaped.
  const size_t bracket = peer.starts_with("ipv4") ? 0 : peer[start] == '[' ? 1 : 3;
  const TcpEnd end{peer.substr(start + bracket, colon - start - 2 * bracket), std::atoi(&peer[colon + 1])};
  // gRPC does not say which address was called. Another user can connect from the same port to another one.
  std::optional<uid_t> found;
  for (const Listener& listener : listeners_) {
    const tcp::endpoint own = listener.acceptor.local_endpoint();
    if (own.address().is_v4() != (bracket == 0)) continue;
    const std::optional<uid_t> user = server::user_at(end, {host_of(own.address()), own.port()});
    if (user && found && *user != *found) return std::nullopt;
    if (user) found = user;
  }
  return found;
}

void TcpDoor::note_session(const std::string& peer) {
  std::erase_if(strangers_, [&](const Stranger& each) {
    return peer.ends_with(":" + std::to_string(each.port)) && peer.find(each.host) != std::string::npos;
  });
}

}  // namespace glrelay::server
