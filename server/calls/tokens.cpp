#include "server/calls/tokens.h"

#include <openssl/crypto.h>
#include <openssl/sha.h>
#include <algorithm>
#include <stdexcept>

#include "os/amounts.h"
#include "os/printable.h"
#include "os/secret_files.h"

namespace glrelay::server {
namespace {

constexpr uint64_t kLeastMemory = uint64_t{64} << 20;

// Of random hexadecimal digits, this is 64 bits.
constexpr size_t kShortestToken = 16;

// No message shows anything of the line, which may hold a second token by mistake.
void read_settings(const os::TokenLine& line, Tenant& tenant) {
  const auto set = [](auto& limit, uint64_t value, uint64_t unset) {
    if (limit != unset && limit != value) throw std::invalid_argument("this name has been given another limit");
    limit = value;
  };
  for (const auto& [name, value] : line.settings) {
    if (name == "clients") {
      const uint64_t clients = std::min<uint64_t>(os::parse_count(value).value_or(0), UINT32_MAX);
      if (clients == 0) throw std::invalid_argument("clients= takes a whole number above 0");
      set(tenant.clients, clients, UINT32_MAX);
    } else if (name == "memory") {
      const uint64_t memory = os::parse_size(value).value_or(0);
      if (memory < kLeastMemory)
        throw std::invalid_argument("memory= takes a size with its unit, from 64MiB on");
      set(tenant.memory, memory, UINT64_MAX);
    } else if (name != "name") {
      throw std::invalid_argument("a token's settings are name=, clients= and memory=");
    }
  }
}

std::string name_in(const os::TokenLine& line) {
  std::string found;
  for (const auto& [name, value] : line.settings) {
    if (name != "name") continue;
    if (!found.empty() || value.empty() || value.size() > 64 || !std::ranges::all_of(value, is_plain_in_name))
      throw std::invalid_argument(
          "a token has one name, of up to 64 ASCII letters, digits, dots, dashes and underscores");
    found = value;
  }
  return found;
}

}  // namespace

std::string digest_of(std::string_view secret) {
  std::string digest(SHA256_DIGEST_LENGTH, '\0');
  SHA256(reinterpret_cast<const unsigned char*>(secret.data()), secret.size(),
         reinterpret_cast<unsigned char*>(digest.data()));
  return digest;
}

bool is_same_secret(std::string_view a, std::string_view b) {
  return CRYPTO_memcmp(digest_of(a).data(), digest_of(b).data(), SHA256_DIGEST_LENGTH) == 0;
}

Tokens::Tokens(const std::string& path) {
  for (const os::TokenLine& line : os::read_tokens(path)) try {
      const std::string digest = digest_of(line.token);
      const std::string name = name_in(line);
      const std::string key = name.empty() ? "#" + digest : name;
      if (const Tenant* earlier = find(digest); earlier != nullptr && earlier->key != key)
        throw std::invalid_argument("this token has been given another name");
      const size_t position = std::ranges::find(tenants_, key, &Tenant::key) - tenants_.begin();
      if (position == tenants_.size())
        tenants_.push_back({key, name.empty() ? "#" + std::to_string(line.number) : name});
      read_settings(line, tenants_[position]);
      if (line.token.size() < kShortestToken)
        throw std::invalid_argument("a token of under " + std::to_string(kShortestToken) +
                                    " characters could be guessed; \"openssl rand -hex 24\" makes a good one");
      tokens_.emplace_back(digest, position);
    } catch (const std::invalid_argument& error) {
      throw std::runtime_error(os::printable(path) + ", line " + std::to_string(line.number) + ": " +
                               error.what());
    }
}

// Every token is compared, so the time does not say which one matched.
const Tenant* Tokens::find(const std::string& digest) const {
  if (digest.size() != SHA256_DIGEST_LENGTH) return nullptr;
  size_t found = 0;
  for (const auto& [each, tenant] : tokens_)
    found +=
        (tenant + 1 - found) * static_cast<size_t>(CRYPTO_memcmp(each.data(), digest.data(), each.size()) == 0);
  return found != 0 ? &tenants_[found - 1] : nullptr;
}

}  // namespace glrelay::server
