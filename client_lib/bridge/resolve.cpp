#include "client_lib/bridge/resolve.h"

#include <netdb.h>
#include <array>
#include <future>
#include <thread>

namespace glrelay::client {
namespace {

constexpr std::string_view kByName = "dns:///";
// A lookup cannot be cancelled, and a server that cannot be reached is reported within five seconds.
constexpr std::chrono::seconds kLookupTime{3};

// One target has one family, so an IPv4 address is given in IPv6's form. gRPC needs no IPv6 to use it.
std::string look_up(const std::string& authority) {
  const size_t colon = authority.rfind(':');
  addrinfo wanted{};
  wanted.ai_socktype = SOCK_STREAM;
  addrinfo* first = nullptr;
  if (getaddrinfo(authority.substr(0, colon).c_str(), nullptr, &wanted, &first) != 0) return "";
  const std::unique_ptr<addrinfo, decltype(&freeaddrinfo)> owner(first, freeaddrinfo);
  std::string target;
  for (const addrinfo* found = first; found != nullptr; found = found->ai_next) {
    std::array<char, NI_MAXHOST> text{};
    if (getnameinfo(found->ai_addr, found->ai_addrlen, text.data(), text.size(), nullptr, 0, NI_NUMERICHOST) !=
        0)
      continue;
    std::string address = (found->ai_family == AF_INET ? "::ffff:" : "") + std::string(text.data());
    // A target is a URI.
    if (const size_t scope = address.find('%'); scope != std::string::npos) address.insert(scope + 1, "25");
    target += (target.empty() ? "ipv6:[" : ",[") + address + "]" + authority.substr(colon);
  }
  return target;
}

}  // namespace

std::string authority_of(const std::string& target) {
  return target.starts_with(kByName) ? target.substr(kByName.size()) : "";
}

std::string resolve(const std::string& target) {
  if (target.starts_with("unix:")) {
    std::string uri;
    for (const char letter : target)
      uri += letter == '%' ? "%25" : letter == '?' ? "%3F" : letter == '#' ? "%23" : std::string{letter};
    return uri;
  }
  const std::string authority = authority_of(target);
  if (authority.empty() || authority.starts_with('[')) return target;
  std::packaged_task<std::string(std::string)> lookup(look_up);
  std::future<std::string> result = lookup.get_future();
  std::thread(std::move(lookup), authority).detach();
  const std::string addresses = result.wait_for(kLookupTime) == std::future_status::ready ? result.get() : "";
  return addresses.empty() ? target : addresses;
}

}  // namespace glrelay::client
