#include "server/calls/local_user.h"

#include <arpa/inet.h>
#include <linux/inet_diag.h>
#include <linux/netlink.h>
#include <linux/sock_diag.h>

#include <stdexcept>

#include "os/descriptor.h"

namespace glrelay::server {
namespace {

// IPv4's addresses are written as IPv6 has them, which the kernel takes for either kind of socket.
bool read_host(const std::string& host, void* address) {
  return inet_pton(AF_INET6, (host.find(':') == std::string::npos ? "::ffff:" + host : host).c_str(),
                   address) == 1;
}

}  // namespace

std::optional<uid_t> user_at(const TcpEnd& peer, const TcpEnd& own) {
  struct {
    nlmsghdr header;
    inet_diag_req_v2 request;
  } question{{sizeof question, SOCK_DIAG_BY_FAMILY, NLM_F_REQUEST, 0, 0},
             {AF_INET6, IPPROTO_TCP, 0, 0, ~0U, {}}};
  inet_diag_sockid& id = question.request.id;
  id.idiag_sport = htons(peer.port);
  id.idiag_dport = htons(own.port);
  id.idiag_cookie[0] = id.idiag_cookie[1] = INET_DIAG_NOCOOKIE;
  if (!read_host(peer.host, id.idiag_src) || !read_host(own.host, id.idiag_dst)) return std::nullopt;
  if (IN6_IS_ADDR_V4MAPPED(id.idiag_src)) {
    // The machine may have no IPv6 at all.
    question.request.sdiag_family = AF_INET;
    id.idiag_src[0] = id.idiag_src[3];
    id.idiag_dst[0] = id.idiag_dst[3];
  }
  struct {
    nlmsghdr header;
    inet_diag_msg socket;
  } answer{};
  const os::Descriptor kernel(socket(AF_NETLINK, SOCK_DGRAM | SOCK_CLOEXEC, NETLINK_SOCK_DIAG));
  if (send(kernel.get(), &question, sizeof question, 0) < 0 ||
      recv(kernel.get(), &answer, sizeof answer, MSG_DONTWAIT) != sizeof answer ||
      answer.header.nlmsg_type != SOCK_DIAG_BY_FAMILY)
    return std::nullopt;
  // A socket that has been closed passes for root's. If there is none, the kernel offers one that listens
  // there.
  if (answer.socket.idiag_inode == 0 || answer.socket.id.idiag_dport != id.idiag_dport) return std::nullopt;
  return answer.socket.idiag_uid;
}

void check_users_can_be_told() {
  sockaddr_in address{AF_INET, 0, {htonl(INADDR_LOOPBACK)}, {}};
  socklen_t size = sizeof address;
  const os::Descriptor listener(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0));
  if (bind(listener.get(), reinterpret_cast<sockaddr*>(&address), size) != 0 ||
      listen(listener.get(), 1) != 0 ||
      getsockname(listener.get(), reinterpret_cast<sockaddr*>(&address), &size) != 0)
    return;
  if (user_at({"127.0.0.1", ntohs(address.sin_port)}, {"0.0.0.0", 0}) != geteuid())
    throw std::runtime_error(
        "this system does not say which user makes a TCP connection; listen on unix:PATH, add --token-file, or "
        "serve every user with --insecure");
}

}  // namespace glrelay::server
