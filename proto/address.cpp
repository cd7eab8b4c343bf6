#include "proto/address.h"

#include <arpa/inet.h>
#include <sys/un.h>

#include <algorithm>
#include <charconv>
#include <stdexcept>

#include "os/printable.h"

namespace glrelay::proto {
namespace {

bool is_host(const std::string& host) {
  if (host.size() > 2 && host.front() == '[' && host.back() == ']') {
    in6_addr parsed{};
    return inet_pton(AF_INET6, host.substr(1, host.find_first_of("%]") - 1).c_str(), &parsed) == 1;
  }
  return !host.empty() && std::all_of(host.begin(), host.end(), [](unsigned char c) {
    return std::isalnum(c) != 0 || c == '.' || c == '-' || c == '_';
  });
}

}  // namespace

Address Address::parse(const std::string& text) {
  const auto bad = [&](const char* why) {
    return std::invalid_argument("bad address \"" + os::printable(text) + "\": " + why);
  };
  Address address;
  if (text.starts_with("unix:")) {
    address.path = text.substr(5);
    if (address.path.empty()) throw bad("the socket's path is missing");
    if (address.path.size() >= sizeof(sockaddr_un::sun_path)) throw bad("the socket's path is too long");
    return address;
  }
  const size_t colon = text.rfind(':');
  address.host = text.substr(0, colon);
  if (colon == std::string::npos || !is_host(address.host)) throw bad("write host:port or unix:PATH");
  const char* end = text.data() + text.size();
  const auto parsed = std::from_chars(text.data() + colon + 1, end, address.port);
  if (parsed.ec != std::errc() || parsed.ptr != end || address.port < 0 || address.port > 65535) {
    throw bad("the port must be a number up to 65535");
  }
  return address;
}

std::string Address::text() const { return path.empty() ? host + ":" + std::to_string(port) : "unix:" + path; }

bool Address::is_local() const {
  in_addr parsed{};
  if (inet_pton(AF_INET, host.c_str(), &parsed) == 1) return ntohl(parsed.s_addr) >> 24 == 127;
  return !path.empty() || host == "localhost" || host == "[::1]";
}

}  // namespace glrelay::proto
