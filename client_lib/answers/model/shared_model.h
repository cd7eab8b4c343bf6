// What the client knows of the objects of a share group, and which commands it has followed without knowing yet
// whether they succeeded. Its mutex also guards the ContextModel of each of the group's contexts.
#pragma once

#include <deque>
#include <mutex>
#include <set>
#include <vector>

#include "client_lib/answers/model/record.h"
#include "proto/object_kinds.h"

namespace glrelay::client {

using proto::ObjectKind;

class ContextModel;

enum class Loss {
  kState,    // What a display list can change: the contexts' state, images and their parameters, sampler
             // uniforms.
  kObjects,  // Everything but the display lists.
  kAll,
};

class SharedModel {
 public:
  // With a step above 1, the names are not those that a driver would pick, which puts their translation to the
  // test.
  explicit SharedModel(GLuint name_step);

  std::recursive_mutex mutex;
  std::vector<ContextModel*> contexts;

  // Null for a name that is certainly no object's.
  Record* find(ObjectKind kind, uint64_t name);
  Record& find_or_add(ObjectKind kind, uint64_t name);
  void erase(ObjectKind kind, GLuint name) { records(kind).erase(name); }

  // Of the objects that end with their context.
  void erase_used_by(uint32_t context);
  // The first of `count` names in a row that the program has never used. They get new, empty records.
  GLuint take_names(ObjectKind kind, GLuint count = 1);
  // The program has used a name that it may not have generated. This takes the lock only if it has to.
  void reserve_name(ObjectKind kind, GLuint name) {
    if (name >= next_names_[static_cast<size_t>(kind)].load(std::memory_order_relaxed))
      reserve_new_name(kind, name);
  }

  Stamp begin_doubt() { return *doubts_.insert(doubts_.end(), ++last_stamp_); }
  void end_doubt(Stamp stamp, bool failed);
  bool is_doubted(Stamp stamp) const { return !doubts_.empty() && stamp >= *doubts_.begin(); }
  void note_write(Record& record, Field field, Stamp stamp);
  // State with this stamp has decided which slot a command wrote.
  void note_steering(Stamp stamp) {
    last_steering_ = is_doubted(stamp) ? std::max(last_steering_, stamp) : last_steering_;
  }
  // The latest such stamp, or 0 if none is in doubt.
  Stamp doubted_steering() const { return is_doubted(last_steering_) ? last_steering_ : 0; }

  void forget(Loss loss);
  void forget_kind(ObjectKind kind);

  // Goes up whenever anything changes that a framebuffer's completeness can depend on.
  uint64_t image_changes = 1;
  // Of ARB_shading_language_include's named strings.
  Signature included_strings;
  // Of the sources of all ARB_vertex_program and ARB_fragment_program objects.
  Signature assembly_programs;
  // Shaders and programs that have been deleted, which last for as long as they are attached or in use.
  std::unordered_map<GLuint, std::weak_ptr<Record>> deleted_programs;
  // Goes up whenever a call that was followed has turned out to have failed.
  uint64_t failures = 0;
  // Then any draw may be refused for its indices.
  bool uses_element_base = false;
  // How many of the contexts are current in some thread.
  int current_contexts = 0;

 private:
  using Records = std::unordered_map<uint64_t, std::shared_ptr<Record>>;

  struct DoubtedWrite {
    Stamp stamp;
    std::shared_ptr<Record> record;
    Field field;
  };

  Records& records(ObjectKind kind) { return records_[static_cast<size_t>(kind)]; }
  void reserve_new_name(ObjectKind kind, GLuint name);
  void spoil(Stamp from);

  const GLuint name_step_;
  std::array<Records, proto::kObjectKinds> records_;
  std::array<std::atomic<GLuint>, proto::kObjectKinds> next_names_;
  // Objects of this kind may have been made unnoticed, so a name with no record may be an object's.
  std::array<bool, proto::kObjectKinds> has_lost_track_{};
  Stamp last_stamp_ = 0;
  std::set<Stamp> doubts_;
  std::deque<DoubtedWrite> doubted_writes_;
  Stamp last_steering_ = 0;
};

}  // namespace glrelay::client
