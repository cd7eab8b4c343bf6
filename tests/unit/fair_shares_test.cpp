#include <cmath>

#include "server/tenants/fair_shares.h"

#include "tests/harness/catch.h"

using glrelay::server::FairShares;

namespace {

constexpr double kCores = 4;
constexpr double kTurn = 0.008;

struct Load {
  std::string tenant;
  int workers;
  // The cores that each would keep busy.
  double appetite;
};

// On a kernel that shares the cores out by appetite. Returns the cores that each worker has had, on average.
std::vector<double> simulate(const std::vector<Load>& loads) {
  constexpr int kTurns = 2000;
  std::vector<FairShares::Worker> workers;
  std::vector<double> appetites;
  for (const Load& load : loads) {
    for (int i = 0; i < load.workers; ++i)
      workers.push_back({static_cast<int>(workers.size()), load.tenant}), appetites.push_back(load.appetite);
  }
  FairShares shares(kCores);
  std::vector<double> had(workers.size());
  for (int turn = 0; turn < kTurns; ++turn) {
    const std::set<int>& held = shares.take_turn(workers, kTurn);
    const auto wants = [&](int id) { return held.contains(id) ? 0 : appetites[id]; };
    double all = 0;
    for (const FairShares::Worker& worker : workers) all += wants(worker.id);
    for (FairShares::Worker& worker : workers) {
      worker.ran = kTurn * wants(worker.id) * kCores / std::max(all, kCores);
      worker.waited = kTurn * wants(worker.id) - worker.ran;
      had[worker.id] += worker.ran / kTurn / kTurns;
    }
  }
  return had;
}

}  // namespace

TEST_CASE("a tenant with one worker gets nearly half beside one with a hundred, which all get their turns") {
  const std::vector<double> had = simulate({{"modest", 1, kCores}, {"greedy", 100, kCores}});
  CHECK(had[0] > 0.45 * kCores);
  CHECK(*std::min_element(had.begin() + 1, had.end()) > 0.4 * kCores / 100);
}

TEST_CASE("what a tenant leaves unused goes to the others") {
  CHECK(simulate({{"busy", 1, kCores}, {"idle", 3, 0}})[0] > 0.99 * kCores);
  CHECK(simulate({{"busy", 1, kCores}, {"light", 1, 0.2}})[0] > 0.88 * kCores);
}

TEST_CASE("two equal tenants are left to the kernel") {
  for (const double cores : simulate({{"one", 1, kCores}, {"other", 1, kCores}}))
    CHECK(std::abs(cores / (kCores / 2) - 1) < 0.001);
}
