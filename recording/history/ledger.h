// Which commands stay. A piece of state holds the Cause that has set it, and that holds the causes that it
// needs in turn. Keeping one keeps them all. One that nothing holds any more is forgotten, so the memory that
// this takes follows the live state, and not the length of the session.
#pragma once

#include <deque>
#include <string>
#include <utility>
#include <vector>

#include "proto/wire/framing.h"

namespace glrelay::recording {

// Counts the commands, the swaps and the pieces of large commands of a session, from 0.
using Serial = uint64_t;

// What a Ledger has found.
struct Remains {
  // A command that runs in place of one that is dropped, such as one from the list that it calls.
  struct Substitute {
    Serial serial;
    uint64_t order;
    std::string command;
  };

  bool has(Serial serial) const { return serial >= all_from || (serial < kept.size() && kept[serial]); }

  std::vector<bool> kept;
  Serial all_from = UINT64_MAX;
  // In order.
  std::vector<Substitute> substitutes;
};

class Ledger;

// It may be null, and must not outlive its ledger.
class Cause {
 public:
  Cause() = default;
  Cause(const Cause& other) : node_(other.node_) {
    if (node_ != nullptr) ++node_->holders;
  }
  Cause(Cause&& other) noexcept : node_(std::exchange(other.node_, nullptr)) {}
  Cause& operator=(Cause other) noexcept { return std::swap(node_, other.node_), *this; }
  ~Cause() {
    if (node_ != nullptr && --node_->holders == 0) forget();
  }

  explicit operator bool() const { return node_ != nullptr; }
  bool operator==(const Cause&) const = default;

  void keep() const {
    if (node_ != nullptr && !node_->is_kept) keep_all();
  }
  // Whenever this one is kept, so is `other`. That may be a later command, which undoes this one.
  void need(const Cause& other) const {
    if (node_ == nullptr || other.node_ == nullptr || other.node_ == node_ || other.node_->is_kept) return;
    if (node_->is_kept) return other.keep_all();
    if (node_->needs.empty() || node_->needs.back() != other) node_->needs.push_back(other);
  }

 private:
  friend class Ledger;

  struct Node {
    Ledger* ledger;
    uint32_t holders = 0;
    bool is_kept = false;
    Serial first = 0;
    uint64_t count = 0;
    // With a count of 0, this is a substitute or nothing.
    std::string command = {};
    uint64_t order = 0;
    std::vector<Cause> needs = {};
  };

  void forget();
  void keep_all() const;

  Node* node_ = nullptr;
};

class Ledger {
 public:
  Ledger() = default;
  Ledger(const Ledger&) = delete;
  Ledger& operator=(const Ledger&) = delete;
  ~Ledger();

  Cause command(Serial serial);
  // Those of one serial run in the order in which they are made.
  Cause substitute(Serial serial, const proto::Command& command);
  // It stands for no command, but only for what it needs.
  Cause joint();
  // Adds a command to a run of them.
  void extend(Cause& run, Serial serial);
  void keep(Serial serial);
  void keep_all_from(Serial serial) { remains_.all_from = std::min(remains_.all_from, serial); }
  Remains take();

 private:
  friend class Cause;

  std::deque<Cause::Node> nodes_;
  // What they need is let go when they are used again, so that a long chain takes no deep recursion.
  std::vector<Cause::Node*> free_;
  uint64_t substitutes_made_ = 0;
  Remains remains_;
};

}  // namespace glrelay::recording
