// The tokens of one file, and the tenants that they belong to.
#pragma once

#include <cctype>
#include <cstdint>
#include <string>
#include <vector>

namespace glrelay::server {

// The holders of one token, of several that have the same name, or of one certificate. They share limits, and
// see each other's clients.
struct Tenant {
  // It stays the same when the file is read again. Empty on a server that has no credentials.
  std::string key;
  // For logs and metrics.
  std::string name;
  uint32_t clients = UINT32_MAX;
  uint64_t memory = UINT64_MAX;
};

inline bool is_plain_in_name(unsigned char letter) {
  return std::isalnum(letter) != 0 || letter == '.' || letter == '_' || letter == '-';
}

// What is kept of a token in place of the token.
std::string digest_of(std::string_view secret);
// Takes the same time wherever the two differ, and whatever their lengths.
bool is_same_secret(std::string_view a, std::string_view b);

class Tokens {
 public:
  Tokens() = default;
  // Throws std::runtime_error.
  explicit Tokens(const std::string& path);

  const std::vector<Tenant>& tenants() const { return tenants_; }
  bool empty() const { return tenants_.empty(); }
  // Null for a token that is not here.
  const Tenant* find(const std::string& digest) const;

 private:
  std::vector<Tenant> tenants_;
  // Each token's digest, and its tenant's position.
  std::vector<std::pair<std::string, size_t>> tokens_;
};

}  // namespace glrelay::server
