#include "client_lib/answers/model/facts.h"

#include <utility>

#include "os/build_ids.h"
#include "os/clock.h"

namespace glrelay::client {
namespace {

constexpr uint64_t kMaxBytes = uint64_t{32} << 20;
constexpr uint64_t kEntryBytes = 96;
constexpr int kMaxWrongFacts = 8;

uint64_t bytes_of(const Fact& fact) { return kEntryBytes + (fact.reply ? fact.reply->size() : 0); }

}  // namespace

void Facts::open(const std::string& driver_id) {
  const std::lock_guard lock(mutex_);
  if (driver_id == driver_id_) return;
  save_locked();
  driver_id_ = driver_id;
  if (folder_.empty()) return;
  // The signatures depend on this library's own rules too.
  disk_.emplace(folder_, os::build_ids(reinterpret_cast<const void*>(&bytes_of)) + driver_id + host_);
  for (DiskCache::Entry& entry : disk_->load()) {
    const Fact fact{entry.error, std::move(entry.reply), false};
    if (facts_.try_emplace(entry.key, Entry{fact, false}).second) bytes_ += bytes_of(fact);
  }
}

std::optional<Fact> Facts::find(Signature key) {
  const std::lock_guard lock(mutex_);
  const auto found = facts_.find(key.bits());
  if (found == facts_.end()) return std::nullopt;
  found->second.is_used = true;
  return found->second.fact;
}

void Facts::note_checked(Signature key) {
  const std::lock_guard lock(mutex_);
  if (const auto found = facts_.find(key.bits()); found != facts_.end()) found->second.fact.is_checked = true;
}

void Facts::note_transient(Signature key) {
  const auto place = [&](uint64_t bits) -> uint64_t& { return dropped_[(bits >> 8) % dropped_.size()]; };
  if (place(key.bits()) == key.bits()) {
    room_for_transient_facts_ = std::min<size_t>(2 * room_for_transient_facts_, kMaxBytes / kEntryBytes);
    dropped_ = {};
  }
  // Looking at all facts has to be rare.
  if (++transient_facts_ < std::max(room_for_transient_facts_, facts_.size() / 4)) return;
  transient_facts_ = 0;
  for (auto at = facts_.begin(); at != facts_.end();) {
    if (!Signature(at->first).is_transient() || std::exchange(at->second.is_used, false)) {
      ++at;
      continue;
    }
    place(at->first) = at->first;
    bytes_ -= bytes_of(at->second.fact);
    at = facts_.erase(at);
  }
}

void Facts::learn(Signature key, Fact fact) {
  const std::lock_guard lock(mutex_);
  if (wrong_facts_ >= kMaxWrongFacts) return;
  if (key.is_transient() && !facts_.contains(key.bits())) note_transient(key);
  if (bytes_ > kMaxBytes) {
    // What has not been used since the last time goes, and everything if that is not enough.
    std::erase_if(facts_, [](auto& entry) { return !entry.second.is_used; });
    bytes_ = 0;
    for (auto& [bits, entry] : facts_) {
      bytes_ += bytes_of(entry.fact);
      entry.is_used = false;
    }
    if (bytes_ > kMaxBytes / 2) {
      facts_.clear();
      bytes_ = 0;
    }
  }
  if (!facts_.try_emplace(key.bits(), Entry{fact, !key.is_transient()}).second) return;
  bytes_ += bytes_of(fact);
  if (disk_ && !key.is_transient()) unsaved_.push_back({key.bits(), fact.error, std::move(fact.reply)});
  if (!unsaved_.empty() && os::now() > saved_at_ + 1) save_locked();
}

void Facts::distrust() {
  const std::lock_guard lock(mutex_);
  ++wrong_facts_;
  facts_.clear();
  bytes_ = 0;
  unsaved_.clear();
  if (disk_) disk_->remove();
}

void Facts::save() {
  const std::lock_guard lock(mutex_);
  save_locked();
}

void Facts::save_if_due() {
  const std::lock_guard lock(mutex_);
  if (!unsaved_.empty() && os::now() > saved_at_ + 1) save_locked();
}

void Facts::save_locked() {
  if (!disk_ || unsaved_.empty()) return;
  saved_at_ = os::now();
  if (disk_->append(std::exchange(unsaved_, {}))) return;
  std::vector<DiskCache::Entry> used;
  for (const auto& [key, entry] : facts_) {
    if (entry.is_used && !Signature(key).is_transient())
      used.push_back({key, entry.fact.error, entry.fact.reply});
  }
  disk_->replace(used);
}

}  // namespace glrelay::client
