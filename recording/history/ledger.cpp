#include "recording/history/ledger.h"

#include <algorithm>

#include "proto/wire/writer.h"

namespace glrelay::recording {

void Cause::forget() { node_->ledger->free_.push_back(node_); }

void Cause::keep_all() const {
  Ledger& ledger = *node_->ledger;
  for (std::vector<Cause> open = {*this}; !open.empty();) {
    const Cause next = std::move(open.back());
    open.pop_back();
    Node& node = *next.node_;
    if (std::exchange(node.is_kept, true)) continue;
    for (Serial serial = node.first; serial < node.first + node.count; ++serial) ledger.keep(serial);
    if (!node.command.empty()) ledger.remains_.substitutes.push_back({node.first, node.order, node.command});
    std::ranges::move(node.needs, std::back_inserter(open));
    node.needs.clear();
  }
}

Ledger::~Ledger() {
  for (Cause::Node& node : nodes_) node.needs.clear();
}

Cause Ledger::joint() {
  Cause cause;
  if (free_.empty()) {
    cause.node_ = &nodes_.emplace_back(Cause::Node{this});
  } else {
    cause.node_ = free_.back();
    free_.pop_back();
  }
  Cause::Node& node = *cause.node_;
  node.holders = 1;
  node.is_kept = false;
  node.count = 0;
  node.command.clear();
  node.needs.clear();
  return cause;
}

Cause Ledger::command(Serial serial) {
  Cause cause = joint();
  cause.node_->first = serial;
  cause.node_->count = 1;
  return cause;
}

Cause Ledger::substitute(Serial serial, const proto::Command& command) {
  Cause cause = joint();
  cause.node_->first = serial;
  cause.node_->order = ++substitutes_made_;
  cause.node_->command = proto::framed(command);
  return cause;
}

void Ledger::extend(Cause& run, Serial serial) {
  if (run && run.node_->is_kept) return keep(serial);
  if (run && run.node_->count != 0 && run.node_->first + run.node_->count == serial)
    return void(++run.node_->count);
  const Cause next = command(serial);
  next.need(run);
  run = next;
}

void Ledger::keep(Serial serial) {
  std::vector<bool>& kept = remains_.kept;
  if (serial >= kept.size()) kept.resize(std::max<size_t>(serial + 1, 2 * kept.size()));
  kept[serial] = true;
}

Remains Ledger::take() {
  std::erase_if(remains_.substitutes,
                [&](const Remains::Substitute& each) { return remains_.has(each.serial); });
  std::ranges::sort(remains_.substitutes, {}, &Remains::Substitute::order);
  return std::move(remains_);
}

}  // namespace glrelay::recording
