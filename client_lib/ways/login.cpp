#include "client_lib/ways/login.h"

#include <fcntl.h>
#include <ifaddrs.h>
#include <net/if.h>
#include <netdb.h>
#include <sys/utsname.h>

#include <array>
#include <condition_variable>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <thread>

#include "client_lib/link/transport/gate.h"
#include "client_lib/ways/keyed_connection.h"
#include "client_lib/ways/login_variables.h"
#include "os/blocked_signals.h"
#include "os/cache_folder.h"
#include "os/clock.h"
#include "os/local_sockets.h"
#include "os/random.h"
#include "os/variables.h"

namespace glrelay::client {
namespace {

// The nodes of a cluster are near each other, and a program waits only a few seconds for its server.
constexpr double kHandshakeTime = 1.5;

LoginWay parse(const std::string& text) {
  LoginWay way;
  std::istringstream words(text);
  size_t count = 0;
  words >> way.key >> way.port >> count;
  for (std::string address; count-- > 0 && words >> address;) way.addresses.push_back(address);
  std::getline(words >> std::ws, way.path);
  return way;
}

LoginWay newest() {
  std::ifstream file(os::variable(kNewestLoginVariable));
  std::string line;
  std::getline(std::getline(file, line), line);
  return parse(file ? line : "");
}

std::vector<std::string> own_addresses() {
  std::vector<std::string> addresses;
  ifaddrs* first = nullptr;
  getifaddrs(&first);
  for (const ifaddrs* each = first; each != nullptr; each = each->ifa_next) {
    std::array<char, NI_MAXHOST> text{};
    // One with a scope means nothing on another machine.
    if (each->ifa_addr != nullptr && (each->ifa_flags & (IFF_UP | IFF_LOOPBACK)) == IFF_UP &&
        getnameinfo(each->ifa_addr, sizeof(sockaddr_in6), text.data(), text.size(), nullptr, 0,
                    NI_NUMERICHOST) == 0 &&
        std::string_view(text.data()).find('%') == std::string_view::npos)
      addresses.emplace_back(text.data());
  }
  freeifaddrs(first);
  return addresses;
}

// On a free port of every address, with IPv6 if there is that.
os::Descriptor listen_for_nodes(int& port) {
  for (const int family : {AF_INET6, AF_INET}) {
    os::Descriptor listener(socket(family, SOCK_STREAM | SOCK_CLOEXEC, 0));
    const int no = 0;
    setsockopt(listener.get(), IPPROTO_IPV6, IPV6_V6ONLY, &no, sizeof no);
    // Both families have the port in the same place.
    sockaddr_in6 address{};
    socklen_t size = sizeof address;
    if (listen(listener.get(), SOMAXCONN) != 0 ||
        getsockname(listener.get(), reinterpret_cast<sockaddr*>(&address), &size) != 0)
      continue;
    port = ntohs(address.sin6_port);
    return listener;
  }
  throw std::system_error(errno, std::generic_category(), "cannot listen for the cluster's nodes");
}

os::Descriptor begin_connecting(const std::string& address, int port) {
  addrinfo wanted{};
  wanted.ai_flags = AI_NUMERICHOST;
  addrinfo* found = nullptr;
  if (getaddrinfo(address.c_str(), std::to_string(port).c_str(), &wanted, &found) != 0) return {};
  const std::unique_ptr<addrinfo, decltype(&freeaddrinfo)> owner(found, freeaddrinfo);
  os::Descriptor made(socket(found->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
  const bool has_begun = connect(made.get(), found->ai_addr, found->ai_addrlen) == 0 || errno == EINPROGRESS;
  return has_begun ? std::move(made) : os::Descriptor();
}

// Nobody knows which of the host's networks a node is on, so all are tried at once.
os::Descriptor connect_from_node(const LoginWay& way) {
  struct Race {
    std::mutex mutex;
    std::condition_variable changed;
    size_t ended = 0;
    bool is_won = false;
    std::pair<os::Descriptor, os::Descriptor> ends = os::make_socket_pair();
  };
  const auto race = std::make_shared<Race>();
  const os::BlockedSignals blocked;
  for (const std::string& address : way.addresses) {
    std::thread([race, address, way] {
      os::Descriptor socket = begin_connecting(address, way.port);
      const auto connection = socket
                                  ? KeyedConnection::open(std::move(socket), way.key, KeyedConnection::kCaller,
                                                          os::now() + kHandshakeTime)
                                  : nullptr;
      std::unique_lock lock(race->mutex);
      ++race->ended;
      race->changed.notify_all();
      if (!connection || std::exchange(race->is_won, true)) return;
      const os::Descriptor plain = std::move(race->ends.second);
      lock.unlock();
      connection->carry(plain);
    }).detach();
  }
  std::unique_lock lock(race->mutex);
  race->changed.wait(lock, [&] { return race->is_won || race->ended == way.addresses.size(); });
  return race->is_won ? std::move(race->ends.first) : os::Descriptor();
}

}  // namespace

std::string LoginWay::text() const {
  std::string text = key + " " + std::to_string(port) + " " + std::to_string(addresses.size()) + " ";
  for (const std::string& address : addresses) text += address + " ";
  return text + path;
}

LoginWay LoginWay::offer(const std::string& path, bool listens_for_nodes) {
  LoginWay way{os::random_key(), 0, {}, path};
  if (listens_for_nodes) {
    way.addresses = own_addresses();
    os::greet_each(listen_for_nodes(way.port),
                   [key = way.key, path](os::Descriptor caller) -> std::function<void()> {
                     const auto node = KeyedConnection::open(std::move(caller), key, KeyedConnection::kCalled,
                                                             os::now() + 2 * kHandshakeTime);
                     if (!node) return nullptr;
                     return [node, path] { node->carry(os::connect_to(path)); };
                   });
  }
  utsname host{};
  uname(&host);
  const std::string cache = os::cache_folder("");
  setenv(kNewestLoginVariable, cache.empty() ? "" : (cache + "/logins/" + host.nodename).c_str(), 1);
  setenv(kLoginVariable, way.text().c_str(), 1);
  setenv(kLoginDisplayVariable, os::variable("DISPLAY").c_str(), 1);
  setenv(kLoginSocketVariable, path.c_str(), 1);
  return way;
}

// If the home is full, only the shells of earlier logins miss it.
void LoginWay::announce(bool replaces) const {
  const std::filesystem::path file = os::variable(kNewestLoginVariable);
  if (file.empty() || (!replaces && os::is_in_own_folder(newest().path))) return;
  std::error_code ignored;
  std::filesystem::create_directories(file.parent_path(), ignored);
  std::string name = file.string() + ".XXXXXX";
  const os::Descriptor written(mkostemp(name.data(), O_CLOEXEC));
  const std::string lines = os::variable(kLoginDisplayVariable) + "\n" + text() + "\n";
  if (written && (!written.write_all(lines.data(), lines.size()) || rename(name.c_str(), file.c_str()) != 0))
    unlink(name.c_str());
}

void LoginWay::withdraw() const {
  if (newest().key == key) unlink(os::variable(kNewestLoginVariable).c_str());
}

LoginWay LoginWay::own() { return parse(os::variable(kLoginVariable)); }

os::Descriptor LoginWay::connect() {
  std::vector<LoginWay> ways = {own()};
  if (const LoginWay other = newest(); !other.path.empty() && other.key != ways[0].key)
    ways.insert(is_in_multiplexer() ? ways.begin() : ways.end(), other);
  for (const LoginWay& way : ways) {
    const bool is_here = has_gate(way.path) || os::is_in_own_folder(way.path);
    if (os::Descriptor near = is_here ? connect_locally(way.path) : os::Descriptor()) return near;
    if (os::Descriptor far = connect_from_node(way)) return far;
  }
  return {};
}

}  // namespace glrelay::client
