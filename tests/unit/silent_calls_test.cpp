#include "server/sessions/silent_calls.h"
#include "tests/harness/catch.h"

using glrelay::server::SilentCalls;
using std::chrono::milliseconds;

TEST_CASE("a call that finds every older deadline expired crowds out the oldest, and each is refused once") {
  asio::io_context io;
  SilentCalls calls(io, 3);
  std::vector<std::pair<int, SilentCalls::Reason>> refused;
  const auto add = [&](int call, milliseconds time) {
    return calls.add(time,
                     [&refused, call](SilentCalls::Reason reason) { refused.emplace_back(call, reason); });
  };
  // This handler runs when the three deadlines have expired too, but before their handlers do.
  uint64_t prompt = 0;
  asio::steady_timer first(io, milliseconds(-1000));
  first.async_wait([&](asio::error_code) { prompt = add(4, milliseconds(60000)); });
  for (const int call : {1, 2, 3}) add(call, milliseconds(call - 10));
  io.poll();
  using enum SilentCalls::Reason;
  CHECK(refused == decltype(refused){{1, kCrowdedOut}, {2, kTooLate}, {3, kTooLate}});
  CHECK(calls.remove(prompt));
  CHECK_FALSE(calls.remove(prompt));
}
