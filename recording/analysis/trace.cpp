#include "recording/analysis/trace.h"

#include <unordered_map>

#include "proto/content_hash.h"
#include "recording/analysis/region.h"

namespace glrelay::recording {
namespace {

using proto::Area;

Area area_of(const v1::Access& access) {
  return access.right() == 0 ? Area()
                             : Area{access.left(), access.bottom(), access.right(), access.top()} & Area();
}

class NeededPixels {
 public:
  void need_everything() {
    regions_.clear();
    others_.add({});
  }

  bool are_written_by(const v1::Step& step) {
    return std::ranges::any_of(step.accesses(), [&](const v1::Access& access) {
      return access.use() != v1::USE_READ && of(access).meets(area_of(access));
    });
  }

  void go_before(const v1::Step& step) {
    if (step.reads_everything()) return need_everything();
    for (const v1::Access& access : step.accesses()) {
      if (access.use() == v1::USE_REPLACE) of(access).remove(area_of(access));
    }
    for (const v1::Access& access : step.accesses()) {
      if (access.use() == v1::USE_READ) of(access).add(area_of(access));
    }
  }

 private:
  Region& of(const v1::Access& access) { return regions_.try_emplace(access.image(), others_).first->second; }

  std::unordered_map<uint64_t, Region> regions_;
  Region others_;
};

}  // namespace

void Trace::add(const v1::Effects& effects) {
  const uint64_t message = effects.message();
  const bool continues = !is_last_whole_ && message == last_message_ && !entries_.empty() &&
                         !effects.steps().empty() &&
                         effects.steps().front().first() >= entries_.back().effects->steps().back().last();
  while (!continues && !entries_.empty() && entries_.back().message >= message) entries_.pop_back();
  faults_.erase(faults_.lower_bound(proto::position_of(message)), faults_.end());
  for (const v1::Fault& fault : effects.faults()) faults_[proto::position_of(message, fault.command())] = fault;
  last_message_ = message;
  is_last_whole_ = !effects.more();
  if (effects.steps().empty()) return;
  v1::Effects steps;
  *steps.mutable_steps() = effects.steps();
  const std::string bytes = steps.SerializeAsString();
  const proto::ContentHash hash = proto::content_hash(bytes.data(), bytes.size());
  entries_.push_back({message, &distinct_.try_emplace({hash.low, hash.high}, std::move(steps)).first->second});
}

uint64_t Trace::known_messages() const {
  return last_message_ - (is_last_whole_ || last_message_ == 0 ? 0 : 1);
}

const v1::Fault* Trace::fault_at(proto::Position position) const {
  const auto found = faults_.find(position);
  return found != faults_.end() ? &found->second : nullptr;
}

void Trace::for_each_step(uint64_t first, uint64_t last,
                          const std::function<void(uint64_t, const v1::Step&)>& take) const {
  for (auto entry = std::ranges::lower_bound(entries_, first, {}, &Entry::message);
       entry != entries_.end() && entry->message <= last; ++entry) {
    for (const v1::Step& step : entry->effects->steps()) take(entry->message, step);
  }
}

Plan Trace::plan_frames(std::vector<proto::Position> shown) const {
  const uint64_t messages = shown.empty() ? 0 : proto::message_at(shown.back());
  return plan(messages, std::move(shown), false);
}

Plan Trace::plan_catching_up(uint64_t messages, std::vector<proto::Position> shown) const {
  return plan(messages, std::move(shown), true);
}

Plan Trace::plan(uint64_t messages, std::vector<proto::Position> shown, bool goes_on) const {
  NeededPixels needed;
  if (goes_on || messages > known_messages()) needed.need_everything();
  std::vector<Plan::Stretch> left_out;
  for (auto entry = entries_.rbegin(); entry != entries_.rend(); ++entry) {
    if (entry->message > std::min(messages, known_messages())) continue;
    const std::vector<v1::Step>& steps = entry->effects->steps();
    for (auto step = steps.rbegin(); step != steps.rend(); ++step) {
      const Plan::Stretch stretch{proto::position_of(entry->message, step->first()),
                                  proto::position_of(entry->message, step->last())};
      const bool has_to_run = step->always() || needed.are_written_by(*step);
      // The server makes a frame by itself, before it runs the command.
      if (has_to_run || std::ranges::binary_search(shown, stretch.first)) needed.go_before(*step);
      if (!has_to_run) left_out.push_back(stretch);
    }
  }
  std::ranges::reverse(left_out);
  return {std::move(left_out), std::move(shown)};
}

}  // namespace glrelay::recording
