// Calls that have not sent their first message yet. Each has a deadline, and there is room for only so many:
// the oldest gives way, so a flood of silent calls cannot keep a prompt client out.
#pragma once

#include <asio/io_context.hpp>
#include <asio/steady_timer.hpp>
#include <chrono>
#include <functional>
#include <map>

namespace glrelay::server {

class SilentCalls {
 public:
  enum class Reason { kTooLate, kCrowdedOut };
  using Refuse = std::function<void(Reason)>;

  SilentCalls(asio::io_context& io, size_t room) : io_(io), room_(room) {}

  // Returns the call's number. `refuse` is called once, unless the call is removed first.
  uint64_t add(std::chrono::milliseconds time, Refuse refuse) {
    if (calls_.size() == room_) give_up(calls_.begin()->first, Reason::kCrowdedOut);
    const uint64_t number = ++last_number_;
    calls_.emplace(number, Waiting{asio::steady_timer(io_, time), std::move(refuse)})
        .first->second.deadline.async_wait([this, number](asio::error_code cancelled) {
          if (!cancelled) give_up(number, Reason::kTooLate);
        });
    return number;
  }

  // False if the call has been refused already.
  bool remove(uint64_t number) { return calls_.erase(number) != 0; }

 private:
  struct Waiting {
    asio::steady_timer deadline;
    Refuse refuse;
  };

  void give_up(uint64_t number, Reason reason) {
    if (const auto call = calls_.extract(number)) call.mapped().refuse(reason);
  }

  asio::io_context& io_;
  const size_t room_;
  std::map<uint64_t, Waiting> calls_;
  uint64_t last_number_ = 0;
};

}  // namespace glrelay::server
