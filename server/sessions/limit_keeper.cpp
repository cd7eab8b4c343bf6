#include "server/sessions/limit_keeper.h"

#include "os/clock.h"
#include "os/tasks.h"
#include "server/settings/units.h"
#include "server/tenants/processor_time.h"

namespace glrelay::server {
namespace {

// A worker can write some 100 MB of fresh memory in this time.
constexpr std::chrono::milliseconds kMemoryInterval{50};
// Well under a frame's time, or the tenant that is held back would stutter.
constexpr std::chrono::milliseconds kTurn{8};

}  // namespace

LimitKeeper::LimitKeeper(asio::io_context& io, const Limits& limits, const Sessions& sessions)
    : limits_(limits), sessions_(sessions), memory_timer_(io), turn_timer_(io), shares_(os::usable_cores()) {}

void LimitKeeper::note_sessions() {
  const auto is_limited = [&](const auto& entry) {
    return std::min(limits_.memory, entry.second->who().tenant.memory) != UINT64_MAX;
  };
  if (!checks_memory_ && std::ranges::any_of(sessions_, is_limited)) check_memory();
  if (!shares_processors_ && has_several_tenants()) share_processors();
}

void LimitKeeper::note_arriving(std::set<std::string> tenants) {
  arriving_ = std::move(tenants);
  note_sessions();
}

bool LimitKeeper::has_several_tenants() const {
  if (sessions_.empty()) return false;
  const std::string& one = sessions_.begin()->second->who().tenant.key;
  return arriving_.size() > arriving_.count(one) || std::ranges::any_of(sessions_, [&](const auto& entry) {
           return entry.second->who().tenant.key != one;
         });
}

void LimitKeeper::check_memory() {
  struct Sum {
    uint64_t bytes = 0;
    std::pair<uint64_t, ClientSession*> largest = {0, nullptr};
  };
  std::map<std::string_view, Sum> sums;
  for (const auto& [id, session] : sessions_) {
    const uint64_t bytes = session->check_worker();
    Sum& sum = sums[session->who().tenant.key];
    sum.bytes += bytes;
    if (bytes > sum.largest.first) sum.largest = {bytes, session.get()};
  }
  for (const auto& [tenant, sum] : sums) {
    ClientSession* largest = sum.largest.second;
    if (largest != nullptr && sum.bytes > largest->who().tenant.memory) {
      largest->break_off("this token's clients took more than " + size_text(largest->who().tenant.memory) +
                         " of memory, and this one the most (memory= in the server's token file)");
    }
  }
  checks_memory_ = !sessions_.empty();
  if (!checks_memory_) return;
  memory_timer_.expires_after(kMemoryInterval);
  memory_timer_.async_wait([this](asio::error_code cancelled) {
    if (!cancelled) check_memory();
  });
}

void LimitKeeper::share_processors() {
  const double elapsed = os::now() - last_turn_;
  last_turn_ += elapsed;
  std::vector<FairShares::Worker> workers;
  workers.reserve(arriving_.size() + sessions_.size());
  for (const std::string& tenant : arriving_) workers.push_back({.id = 0, .tenant = tenant, .waited = elapsed});
  std::map<pid_t, Counted> counted;
  for (const auto& [id, session] : sessions_) {
    const pid_t pid = session->worker().pid();
    const std::string& tenant = session->who().tenant.key;
    const double ran = time_run(pid);
    const auto earlier = counted_.find(pid);
    const Counted before = earlier != counted_.end() ? earlier->second : Counted{ran};
    Counted& latest = counted[pid] = {ran, before.waited, before.knows_waits && !shares_.is_held_back(tenant)};
    // This takes a file for each thread.
    if (ran > before.ran && !shares_.is_held_back(tenant)) latest = {ran, time_waited(pid), true};
    workers.push_back({pid, tenant, std::max(ran - before.ran, 0.0),
                       before.knows_waits ? std::max(latest.waited - before.waited, 0.0) : 0});
  }
  shares_processors_ = has_several_tenants();
  counted_ = shares_processors_ ? std::move(counted) : std::map<pid_t, Counted>();
  const std::set<int>& held = shares_.take_turn(workers, elapsed);
  for (const auto& [id, session] : sessions_)
    session->worker().hold(shares_processors_ && held.contains(session->worker().pid()));
  if (!shares_processors_) return;
  turn_timer_.expires_after(kTurn);
  turn_timer_.async_wait([this](asio::error_code cancelled) {
    if (!cancelled) share_processors();
  });
}

}  // namespace glrelay::server
