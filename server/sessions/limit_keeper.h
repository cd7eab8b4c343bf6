// Looks at the sessions' workers by the clock, and keeps each to its memory and each tenant to its share.
#pragma once

#include "server/sessions/client_session.h"
#include "server/tenants/fair_shares.h"

namespace glrelay::server {

using Sessions = std::map<uint64_t, std::shared_ptr<ClientSession>>;

class LimitKeeper {
 public:
  LimitKeeper(asio::io_context& io, const Limits& limits, const Sessions& sessions);

  // There may be more to look at than before.
  void note_sessions();
  // The keys of the tenants that wait for a worker. It would not start in time on a machine that another fills.
  void note_arriving(std::set<std::string> tenants);

 private:
  struct Counted {
    double ran = 0;
    double waited = 0;
    bool knows_waits = false;
  };

  void check_memory();
  void share_processors();
  bool has_several_tenants() const;

  const Limits& limits_;
  const Sessions& sessions_;
  std::set<std::string> arriving_;
  asio::steady_timer memory_timer_;
  asio::steady_timer turn_timer_;
  bool checks_memory_ = false;
  bool shares_processors_ = false;
  FairShares shares_;
  std::map<pid_t, Counted> counted_;
  double last_turn_ = 0;
};

}  // namespace glrelay::server
