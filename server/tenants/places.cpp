#include "server/tenants/places.h"

#include <algorithm>

namespace glrelay::server {

std::string why_no_place(const Tenant& tenant, size_t absent, const std::map<std::string, size_t>& taken,
                         size_t places) {
  size_t all = 0;
  for (const auto& [key, count] : taken) all += count;
  if (all >= places) return "it is full, with " + std::to_string(places) + " clients (--max-clients)";
  const auto own = taken.find(tenant.key);
  if (own == taken.end()) return "";
  if (own->second >= tenant.clients)
    return "this token has its " + std::to_string(tenant.clients) +
           " clients (clients= in the server's token file)";
  // A server with many tokens that are seldom used should not stand idle for them.
  if (places - all > std::min(absent, places / 2)) return "";
  const std::string kind = tenant.key.starts_with('@') ? "certificate" : "token";
  return "this " + kind + " has " + std::to_string(own->second) +
         " clients, and the other places are kept for " + kind + "s that have none (--max-clients)";
}

}  // namespace glrelay::server
