#include "proto/address.h"

#include <arpa/inet.h>
#include <strings.h>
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

bool is_ssh_address(const std::string& text) { return strncasecmp(text.c_str(), "ssh://", 6) == 0; }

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
  if (is_ssh_address(text)) throw bad("only run, record, render and doctor can start a server over ssh");
  const size_t colon = text.ends_with(']') ? std::string::npos : text.rfind(':');
  address.host = text.substr(0, colon);
  // A number alone is a port that has lost its host.
  const bool is_number = text.find_first_not_of("0123456789") == std::string::npos;
  if (!is_host(address.host) || is_number) throw bad("write HOST, HOST:PORT or unix:PATH");
  // An IPv6 address may end in the name of an interface, whose case matters.
  const auto name_end = std::ranges::find(address.host, '%');
  std::transform(address.host.begin(), name_end, address.host.begin(),
                 [](unsigned char c) { return std::tolower(c); });
  if (colon == std::string::npos) return address.port = kDefaultPort, address;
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
