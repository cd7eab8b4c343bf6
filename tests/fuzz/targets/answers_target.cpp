// The client's local answers against the driver's. The script runs relayed twice, since the second run answers
// from all that the first has learnt.
#include <cstdio>

#include "tests/fuzz/client/lying_server.h"
#include "tests/fuzz/targets/driver_process.h"
#include "tests/fuzz/targets/inputs.h"
#include "tests/scripts/direct_gl.h"
#include "tests/scripts/random_calls.h"

namespace glrelay::fuzz {

std::vector<std::string> compare_answers(const std::string& input) {
  if (input.size() < 2) return {};
  const auto api =
      static_cast<Api>(static_cast<uint8_t>(input[0]) % (direct_backend().traits().has_gles ? 3 : 2));
  const ScriptDice dice{1, std::string_view(input).substr(1)};
  const auto run = [&](Script& script) { make_random_calls(script, api); };
  const ScriptLog expected = run_directly(api, dice, run);
  liar = {&direct_backend()};
  std::string failure;
  const auto connection = connect(
      {.server = "localhost:1", .on_failure = [&](const std::string& reason) { failure = reason; }}, {});
  for (int round = 0; round < 2; ++round) {
    const std::string difference =
        run_relayed(*connection, failure, api, dice, run).difference_from(expected) + failure;
    if (difference.empty()) continue;
    std::fprintf(stderr, "the client's answer is not the driver's, in %s\n", difference.c_str());
    std::abort();
  }
  return expected.lines;
}

void run_answers(const std::string& input) {
  static DriverProcess process([](const std::string& choices) { compare_answers(choices); },
                               std::chrono::seconds(2), std::chrono::seconds(20));
  process.run(input);
}

}  // namespace glrelay::fuzz
