// Runs calls on one server, or on two side by side, and says what has come of them.
#pragma once

#include "fuzzing/remote/bystander.h"

namespace glrelay::fuzz {

struct Verdict {
  enum Kind {
    kFine,
    // The server has no such context, or has ended the session for a reason of its own. Neither is a finding.
    kRefused,
    kEnded,
    kCrash,
    kHang,
    kDisturbed,
    kDifference,
  };

  Kind kind = kFine;
  // The same for two findings that have the same cause, as far as can be seen from outside.
  std::string what = {};
  // The call that it came at. Empty unless the calls have been run one by one.
  std::string where = {};

  // What each server has answered. It may differ between findings that have the same cause.
  std::string values = {};

  bool is_finding() const { return kind > kEnded; }
  bool operator==(const Verdict& other) const {
    return kind == other.kind && what == other.what && where == other.where;
  }
};

class Judge {
 public:
  // All of this throws Error if a server admits no session.
  Judge(std::vector<client::Endpoint> servers, double patience);

  // After any verdict but kFine, the next call has to be to open().
  Verdict open(const v1::CreateContext& context);
  Verdict run(std::span<const Call> calls, bool one_by_one = false);
  Verdict close();
  // Does all three for each stretch, and then looks at the bystanders. It stops at the first verdict.
  Verdict replay(const Trial& trial, bool one_by_one);
  // A bystander that has been disturbed is replaced by a new one when it is next needed.
  Verdict check_bystanders();

  // What the present sessions have been given.
  const Trial& history() const { return history_; }
  void end_sessions();
  // While it is hasty, a far shorter wait counts as a hang.
  void set_hasty(bool is_hasty) { probes_patience_ = is_hasty ? patience_ / 10 : patience_; }

 private:
  struct Server {
    client::Endpoint endpoint;
    std::unique_ptr<Probe> probe = nullptr;
    std::unique_ptr<Bystander> bystander = nullptr;
  };

  // Does the same with each server's probe.
  Verdict with_each(const std::function<bool(Probe&)>& work, std::span<const Call> calls,
                    const char* otherwise);

  const double patience_;
  double probes_patience_ = patience_;
  std::vector<Server> servers_;
  Trial history_;
  bool has_sessions_ = false;
};

}  // namespace glrelay::fuzz
