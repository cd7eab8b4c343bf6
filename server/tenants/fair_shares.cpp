#include "server/tenants/fair_shares.h"

#include <algorithm>
#include <cmath>
#include <vector>

namespace glrelay::server {
namespace {

// Of a core. A worker or a tenant that takes less is idle.
constexpr double kIdle = 0.01;
// A frame passes through several processes, and only the worker's waits are seen.
constexpr double kWeightOfWaiting = 4;
// What a tenant has wanted counts for half after this long.
constexpr double kHalfLife = 0.5;
// A tenant may have the whole machine for this long, before it has to keep to its share.
constexpr double kBurst = 0.1;
// The kernel's own sharing between equals is never quite even, and should be left alone.
constexpr double kSlack = 1.05;
// Holding a tenant back leaves gaps, and another's frames also take time in the server process. The one that is
// held back pays for both, with this part of what is kept for those that are not, or of its own share.
constexpr double kSurcharge = 0.2;
// A tenant that has been held back counts as greedy for this long.
constexpr double kMemory = 1;

}  // namespace

bool FairShares::is_held_back(const std::string& tenant) const {
  const auto found = accounts_.find(tenant);
  return found != accounts_.end() && found->second.held_for > 0;
}

// Those that have waited longest run.
void FairShares::hold(std::span<const Worker> workers, const std::string& tenant, size_t running,
                      std::set<int>& held) {
  std::vector<int> busy;
  for (const Worker& worker : workers) {
    if (worker.tenant == tenant && ran_in_.contains(worker.id)) busy.push_back(worker.id);
  }
  std::ranges::sort(busy, {}, [&](int id) { return ran_in_[id]; });
  for (size_t i = 0; i < busy.size(); ++i)
    i < running ? void(ran_in_[busy[i]] = turn_) : void(held.insert(busy[i]));
}

const std::set<int>& FairShares::take_turn(std::span<const Worker> workers, double elapsed) {
  ++turn_;
  std::map<std::string, Worker> sums;
  std::map<int, uint64_t> busy;
  for (const Worker& worker : workers) {
    Worker& sum = sums[worker.tenant];
    sum.ran += worker.ran;
    sum.waited += worker.waited;
    if (worker.ran > kIdle * elapsed || held_.contains(worker.id)) busy[worker.id] = ran_in_[worker.id];
  }
  ran_in_ = std::move(busy);
  std::erase_if(accounts_, [&](const auto& entry) { return !sums.contains(entry.first); });

  double active = 0;
  for (const auto& [tenant, sum] : sums) {
    Account& account = accounts_[tenant];
    const double wanted =
        account.held_for > 0 ? cores_ : std::min(cores_, (sum.ran + kWeightOfWaiting * sum.waited) / elapsed);
    account.wanted += (wanted - account.wanted) * (1 - std::exp2(-elapsed / kHalfLife));
    active += account.wanted > kIdle ? 1 : 0;
  }
  const auto reserved = [&](const Account& account) {
    return account.wanted > kIdle ? std::min(account.wanted, cores_ / active) : 0;
  };
  double all_reserved = 0;
  double surcharge = 0;
  for (const auto& [tenant, account] : accounts_) {
    all_reserved += reserved(account);
    surcharge += account.held_for > 0 ? 0 : kSurcharge * reserved(account);
  }

  std::set<int> held;
  for (auto& [tenant, account] : accounts_) {
    const double others = all_reserved - reserved(account);
    const double left = cores_ - others;
    const double allowed =
        kSlack * (left - (account.held_for > 0 ? std::min(surcharge, kSurcharge * left) : 0));
    const double most = kBurst * cores_;
    account.credit = others > kIdle / 2
                         ? std::clamp(account.credit + allowed * elapsed - sums[tenant].ran, -most, most)
                         : most;
    account.held_for = account.credit < 0 ? kMemory : account.held_for - elapsed;
    // With few running at once, the others' threads get a processor soon after they wake, and few have to be
    // stopped.
    if (account.held_for > 0 && others > kIdle / 2)
      hold(workers, tenant, account.credit < 0 ? 0 : static_cast<size_t>(std::ceil(allowed)) + 1, held);
  }
  return held_ = std::move(held);
}

}  // namespace glrelay::server
