#include "script_comparison.h"

#include "relay_fixture.h"

namespace {

// The checking mode makes a round trip for each, which would take too long for the largest scripts.
constexpr uint64_t kMostCheckedQuestions = 10000;

struct Client {
  explicit Client(bool check)
      : connection(glrelay::connect({.server = server_address(),
                                     .on_failure = [this](const std::string& reason) { failure = reason; },
                                     .check = check})) {}

  ScriptCounts compare(glrelay::Api api, uint32_t seed, const std::function<void(Script&)>& run,
                       const ScriptLog& expected) {
    const ScriptLog log = run_relayed(*connection, failure, api, {seed}, run);
    INFO("seed " << seed << ", " << log.difference_from(expected) << failure);
    REQUIRE((log.lines == expected.lines && failure.empty()));
    return log.counts;
  }

  std::string failure;
  std::shared_ptr<glrelay::Connection> connection;
};

Client& client(bool check) {
  static std::array clients = {std::make_unique<Client>(false), std::make_unique<Client>(true)};
  std::unique_ptr<Client>& wanted = clients.at(check ? 1 : 0);
  if (!wanted->failure.empty()) wanted = std::make_unique<Client>(check);
  return *wanted;
}

}  // namespace

bool can_run(glrelay::Api api) {
  return api != glrelay::Api::kGles || client(false).connection->server().has_gles;
}

ScriptCounts compare_with_direct(glrelay::Api api, uint32_t seed, const std::function<void(Script&)>& run) {
  const ScriptLog expected = run_directly(api, {seed}, run);
  INFO("relayed");
  client(false).compare(api, seed, run, expected);
  INFO("again");
  const ScriptCounts counts = client(false).compare(api, seed, run, expected);
  INFO("in the checking mode");
  if (counts.questions < kMostCheckedQuestions) client(true).compare(api, seed, run, expected);
  return counts;
}
