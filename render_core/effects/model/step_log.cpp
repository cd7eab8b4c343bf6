#include "render_core/effects/model/step_log.h"

#include <utility>

#include "proto/relay.pb.h"

namespace glrelay::render {
namespace {

// An access takes at most 40 bytes, so these keep a message far below its limit.
constexpr size_t kAccessesPerMessage = 8192;
constexpr size_t kLargestJoinedStep = 64;

bool writes(const Access& access) { return access.use != Use::kRead; }

bool can_join(const Step& first, const Step& second) {
  const auto is_plain = [](const Step& step) {
    return !step.is_frame && !step.reads_everything && step.accesses.size() <= kLargestJoinedStep &&
           std::ranges::any_of(step.accesses, writes) &&
           std::ranges::count(step.accesses, Use::kReplace, &Access::use) == 0;
  };
  const auto has_writes_of = [](const Step& step, const Step& other) {
    return std::ranges::all_of(other.accesses, [&](const Access& access) {
      return !writes(access) || std::ranges::count(step.accesses, access) != 0;
    });
  };
  return first.always == second.always && is_plain(first) && is_plain(second) && has_writes_of(first, second) &&
         has_writes_of(second, first);
}

void write_access(const Access& access, v1::Access& out) {
  out.set_image(access.image);
  out.set_use(static_cast<v1::Use>(access.use));
  if (access.area == Area()) return;
  out.set_left(access.area.left);
  out.set_bottom(access.area.bottom);
  out.set_right(access.area.right);
  out.set_top(access.area.top);
}

}  // namespace

void Step::add(Access access) {
  access.area = access.area & Area();
  if (access.area.empty() || std::ranges::count(accesses, access) != 0) return;
  if (accesses.size() < kAccessesPerMessage) return accesses.push_back(access);
  always = reads_everything = true;
}

void StepLog::begin_message(uint64_t number, bool is_replayed) {
  message_ = number;
  is_replayed_ = is_replayed;
}

void StepLog::begin_command(uint32_t number) {
  command_ = number;
  if (unconditional_.empty()) return;
  // One step for each, since their order matters.
  for (const Access& access : std::exchange(unconditional_, {})) add({{access}, true});
}

void StepLog::add(const Step& step) {
  if (is_replayed_) return;
  if (std::exchange(may_join_, true) && can_join(runs_.back().step, step)) {
    runs_.back().last = command_;
    return amend(step);
  }
  if (accesses_ >= kAccessesPerMessage) send(true);
  runs_.push_back({command_, command_, step});
  accesses_ += step.accesses.size() + 1;
}

void StepLog::amend(const Step& more) {
  if (runs_.empty()) return;
  Step& step = runs_.back().step;
  accesses_ -= step.accesses.size();
  for (const Access& access : more.accesses) step.add(access);
  accesses_ += step.accesses.size();
}

void StepLog::narrow(Area area) {
  if (runs_.empty()) return;
  std::vector<Access>& accesses = runs_.back().step.accesses;
  for (Access& access : accesses) {
    if (writes(access)) access.area = access.area & area;
  }
  accesses_ -= std::erase_if(accesses, [](const Access& access) { return access.area.empty(); });
}

void StepLog::add_unconditional(const Step& step) {
  unconditional_.insert(unconditional_.end(), step.accesses.begin(), step.accesses.end());
}

void StepLog::end_message() {
  if (!is_replayed_) send(false);
  cut();
}

void StepLog::send(bool more) {
  v1::ServerMessage message;
  v1::Effects& effects = *message.mutable_effects();
  effects.set_message(message_);
  effects.set_more(more);
  for (const auto& [first, last, step] : runs_) {
    v1::Step& out = *effects.add_steps();
    out.set_first(first);
    out.set_last(last);
    out.set_always(step.always);
    out.set_reads_everything(step.reads_everything);
    out.set_is_frame(step.is_frame);
    if (step.picture) out.set_width(step.picture->width()), out.set_height(step.picture->height());
    for (const Access& access : step.accesses) write_access(access, *out.add_accesses());
  }
  runs_.clear();
  accesses_ = 0;
  send_(message);
}

}  // namespace glrelay::render
