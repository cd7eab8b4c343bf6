#include "server/tenants/places.h"

#include <algorithm>

namespace glrelay::server {

std::string why_no_place(const Tenant& tenant, std::span<const Tenant> tenants,
                         const std::map<std::string, size_t>& taken, size_t places) {
  size_t all = 0;
  for (const auto& [key, count] : taken) all += count;
  if (all >= places) return "it is full, with " + std::to_string(places) + " clients (--max-clients)";
  const auto own = taken.find(tenant.key);
  if (own == taken.end()) return "";
  if (own->second >= tenant.clients)
    return "this token has its " + std::to_string(tenant.clients) +
           " clients (clients= in the server's token file)";
  // A server with many tokens that are seldom used should not stand idle for them.
  const size_t absent =
      std::ranges::count_if(tenants, [&](const Tenant& each) { return !taken.contains(each.key); });
  if (places - all > std::min(absent, places / 2)) return "";
  return "this token has " + std::to_string(own->second) +
         " clients, and the other places are kept for tokens that have none (--max-clients)";
}

}  // namespace glrelay::server
