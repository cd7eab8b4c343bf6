#include "client_lib/answers/model/shared_model.h"

#include "client_lib/answers/model/context_model.h"

namespace glrelay::client {
namespace {

constexpr size_t kMaxDoubtedWrites = size_t{1} << 20;

}  // namespace

SharedModel::SharedModel(GLuint name_step) : name_step_(name_step) {
  for (auto& next : next_names_) next = name_step;
}

Record* SharedModel::find(ObjectKind kind, uint64_t name) {
  const auto found = records(kind).find(name);
  if (found != records(kind).end()) return found->second.get();
  return has_lost_track_[static_cast<size_t>(kind)] ? &find_or_add(kind, name) : nullptr;
}

Record& SharedModel::find_or_add(ObjectKind kind, uint64_t name) {
  std::shared_ptr<Record>& record = records(kind)[name];
  if (record) return *record;
  record = std::make_shared<Record>();
  record->may_have_namesake = contexts.size() > 1;
  if (has_lost_track_[static_cast<size_t>(kind)]) record->forget();
  return *record;
}

void SharedModel::erase_used_by(uint32_t context) {
  using enum ObjectKind;
  for (const ObjectKind kind : {kVertexArray, kQuery, kTransformFeedback, kPipeline}) {
    std::erase_if(records(kind), [&](const auto& entry) {
      return entry.second->user == context && !entry.second->has_had_several_users;
    });
  }
}

void SharedModel::reserve_new_name(ObjectKind kind, GLuint name) {
  const std::lock_guard lock(mutex);
  find_or_add(kind, name);
}

GLuint SharedModel::take_names(ObjectKind kind, GLuint count) {
  std::atomic<GLuint>& next = next_names_[static_cast<size_t>(kind)];
  GLuint first = next;
  for (GLuint name = first; name - first < count; ++name) {
    if (name == 0 || records(kind).contains(name)) first = name + 1;
  }
  for (GLuint i = 0; i < count; ++i) records(kind)[first + i] = std::make_shared<Record>();
  next = first + count - 1 + name_step_;
  return first;
}

void SharedModel::note_write(Record& record, Field field, Stamp stamp) {
  if (!is_doubted(stamp)) return;
  doubted_writes_.push_back({stamp, record.shared_from_this(), field});
  if (doubted_writes_.size() < kMaxDoubtedWrites) return;
  // No outcome is coming. What is not known cannot be wrong.
  doubted_writes_.clear();
  forget(Loss::kAll);
}

void SharedModel::end_doubt(Stamp stamp, bool failed) {
  if (failed) spoil(stamp);
  doubts_.erase(stamp);
  while (!doubted_writes_.empty() && !is_doubted(doubted_writes_.front().stamp)) doubted_writes_.pop_front();
}

void SharedModel::spoil(Stamp from) {
  ++failures;
  for (const auto& [stamp, record, field] : doubted_writes_) {
    const auto slot = record->slots.find(field);
    if (slot == record->slots.end() || slot->second.stamp < from) continue;
    slot->second = Slot::unknown();
    // It may be another object than the record is of.
    if (field == kExists) record->forget();
  }
  for (ContextModel* context : contexts) context->spoil(from);
  ++image_changes;
  // A later command may have changed another object than it was thought to.
  if (last_steering_ < from) return;
  last_steering_ = 0;
  forget(Loss::kState);
}

void SharedModel::forget_kind(ObjectKind kind) {
  has_lost_track_[static_cast<size_t>(kind)] = true;
  for (const auto& [name, record] : records(kind)) record->forget();
}

void SharedModel::forget(Loss loss) {
  for (size_t index = 0; index < records_.size(); ++index) {
    const auto kind = static_cast<ObjectKind>(index);
    const bool is_lost = kind == ObjectKind::kList ? loss == Loss::kAll
                                                   : loss != Loss::kState || (kind != ObjectKind::kProgram &&
                                                                              kind != ObjectKind::kBuffer);
    if (is_lost) forget_kind(kind);
  }
  for (const auto& [name, program] : records(ObjectKind::kProgram)) program->slots[kSamplers] = Slot::unknown();
  if (loss != Loss::kState) included_strings = Signature::unique();
  assembly_programs = Signature::unique();
  for (const auto& [name, deleted] : deleted_programs) {
    if (const auto record = deleted.lock()) record->forget();
  }
  ++image_changes;
  for (ContextModel* context : contexts) context->forget(loss);
}

}  // namespace glrelay::client
