#include "client_lib/mirror/state_mirror.h"

namespace glrelay::client {
namespace {

using proto::buffer_target_index;

// Every driver's stack is at least this deep.
constexpr size_t kSureStackDepth = 16;

}  // namespace

StateMirror::StateMirror(const ContextInfo& info, ShareGroup& group, CommandStream& stream)
    : info_(info), group_(group), stream_(stream), bound_(&vertex_arrays_[0]) {
  for (size_t i = 0; i < proto::kBufferTargets.size(); ++i)
    has_target_[i] = info.has_state(proto::kBufferTargets[i].binding);
}

void StateMirror::fetch() {
  stream_.queue(proto::own::GetMirroredState{});
  proto::Reader reply = stream_.wait();
  in_begin_end = reply.left() == 0;
  if (in_begin_end) return;
  const auto snapshot = reply.get<proto::StateSnapshot>();
  state_ = {snapshot.pack, snapshot.unpack, snapshot.buffers, snapshot.vertex_array_object,
            snapshot.client_active_texture};
  rules_ = {snapshot.restart, snapshot.element_base};
  list_mode = snapshot.list_mode;
  bound_ = &vertex_arrays_[state_.vertex_array];
  *bound_ = {snapshot.arrays, snapshot.element_array,
             snapshot.buffers[buffer_target_index(GL_ELEMENT_ARRAY_BUFFER)]};
  known_ = rules_known_ = true;
}

const StateMirror::ContextState& StateMirror::known() {
  if (!known_) fetch();
  return state_;
}

GLuint StateMirror::buffer(GLenum target) {
  const size_t index = buffer_target_index(target);
  if (!has_target_[index]) return 0;
  const bool element = target == GL_ELEMENT_ARRAY_BUFFER;
  if (!known_ || (element ? !bound_->element_buffer_known : state_.buffers[index] == kUnknownBuffer)) fetch();
  return element ? bound_->element_buffer : state_.buffers[index];
}

const VertexArrayObject& StateMirror::vertex_array() {
  if (!known_ || !bound_->arrays_known) fetch();
  return *bound_;
}

const VertexRules& StateMirror::rules() {
  if (!rules_known_) fetch();
  return rules_;
}

std::optional<GLint> StateMirror::known_integer(GLenum pname) const {
  if (!known_ || !info_.has_state(pname)) return std::nullopt;
  if (pname == GL_VERTEX_ARRAY_BINDING) return state_.vertex_array;
  if (pname == GL_ELEMENT_ARRAY_BUFFER_BINDING)
    return bound_->element_buffer_known ? std::optional<GLint>(bound_->element_buffer) : std::nullopt;
  for (size_t i = 0; i < state_.buffers.size(); ++i) {
    // This one changes with the transform feedback object, which the mirror does not follow.
    if (pname == GL_TRANSFORM_FEEDBACK_BUFFER_BINDING) break;
    if (pname == proto::kBufferTargets[i].binding && state_.buffers[i] != kUnknownBuffer)
      return state_.buffers[i];
  }
  for (const proto::PixelStoreField& field : proto::kPixelStoreFields) {
    if (pname == field.pack) return state_.pack.*field.member;
    if (pname == field.unpack) return state_.unpack.*field.member;
  }
  return std::nullopt;
}

void StateMirror::forget_everything() {
  if (std::exchange(known_, false)) {
    for (auto& [name, object] : vertex_arrays_) object.arrays_known = object.element_buffer_known = false;
  }
  rules_known_ = false;
}

void StateMirror::forget_arrays(bool of_every_object) {
  bound_->arrays_known = false;
  if (!of_every_object) return;
  for (auto& [name, object] : vertex_arrays_) object.arrays_known = false;
}

StateMirror::ContextState* StateMirror::change() {
  // The call fails if glBegin succeeded, and succeeds if it failed.
  if (in_begin_end) forget_everything();
  return known_ ? &state_ : nullptr;
}

VertexArrayObject* StateMirror::change_arrays() {
  return change() != nullptr && bound_->arrays_known ? bound_ : nullptr;
}

VertexRules* StateMirror::change_rules() {
  if (list_mode != 0) {
    group_.lists_change_vertex_state = true;
    rules_known_ = false;
  }
  return rules_known_ ? &rules_ : nullptr;
}

void StateMirror::bind_buffer(GLenum target, GLuint buffer, bool certain) {
  const size_t index = buffer_target_index(target);
  if (change() == nullptr || !has_target_[index]) return;
  if (target == GL_ELEMENT_ARRAY_BUFFER) return set_element_buffer(state_.vertex_array, buffer, certain);
  state_.buffers[index] = certain ? buffer : kUnknownBuffer;
}

void StateMirror::set_element_buffer(GLuint vertex_array, GLuint buffer, bool certain) {
  const auto found = vertex_arrays_.find(vertex_array);
  if (change() == nullptr || found == vertex_arrays_.end()) return;
  found->second.element_buffer = buffer;
  found->second.element_buffer_known = certain;
}

void StateMirror::bind_vertex_array(GLuint name) {
  const auto found = vertex_arrays_.find(name);
  if (found == vertex_arrays_.end() || !info_.has_state(GL_VERTEX_ARRAY_BINDING)) forget_everything();
  if (change() == nullptr) return;
  state_.vertex_array = name;
  bound_ = &found->second;
}

void StateMirror::delete_vertex_array(GLuint name) {
  const auto found = vertex_arrays_.find(name);
  if (name == 0 || found == vertex_arrays_.end()) return;
  change();
  if (bound_ == &found->second) {
    bound_ = &vertex_arrays_[0];
    state_.vertex_array = 0;
  }
  vertex_arrays_.erase(name);
}

void StateMirror::delete_buffer(GLuint name) {
  if (name == 0 || change() == nullptr) return;
  std::ranges::replace(state_.buffers, name, 0U);
  // An object that is not bound keeps a deleted buffer, and the name may have been given out again since.
  if (bound_->element_buffer == name) bound_->element_buffer_known = false;
  for (const proto::VertexArray& array : bound_->arrays) {
    if (array.buffer == name) bound_->arrays_known = false;
  }
}

void StateMirror::push(GLbitfield mask) {
  const bool known = change() != nullptr;
  // If it is not certain that the driver pushed, the stacks no longer line up, and pops have nothing to go by.
  if (in_begin_end || stack_.size() == kSureStackDepth) return stack_.clear();
  stack_.push_back({mask, known, group_.deletions, state_, *bound_, rules_, rules_known_});
}

void StateMirror::pop() {
  if (in_begin_end) stack_.clear();
  if (stack_.empty()) return forget_everything();
  const Saved& saved = stack_.back();
  if (!saved.known || saved.deletions != group_.deletions) forget_everything();
  if (known_) {
    const auto restore = [&](GLenum target) {
      state_.buffers[buffer_target_index(target)] = saved.state.buffers[buffer_target_index(target)];
    };
    if ((saved.mask & GL_CLIENT_PIXEL_STORE_BIT) != 0) {
      // Drivers differ on whether the compressed block sizes belong to this group.
      if ((state_.pack.block_size | state_.unpack.block_size | saved.state.pack.block_size |
           saved.state.unpack.block_size) != 0)
        forget_everything();
      state_.pack = saved.state.pack;
      state_.unpack = saved.state.unpack;
      restore(GL_PIXEL_PACK_BUFFER);
      restore(GL_PIXEL_UNPACK_BUFFER);
    }
    if ((saved.mask & GL_CLIENT_VERTEX_ARRAY_BIT) != 0 && known_) {
      restore(GL_ARRAY_BUFFER);
      state_.client_active_texture = saved.state.client_active_texture;
      bind_vertex_array(saved.state.vertex_array);
      *bound_ = saved.vertex_array;
      // And on whether primitive restart belongs to this one.
      rules_known_ = rules_known_ && saved.rules_known &&
                     std::memcmp(&rules_.restart, &saved.rules.restart, sizeof rules_.restart) == 0;
      rules_.base = saved.rules.base;
    }
  }
  stack_.pop_back();
}

}  // namespace glrelay::client
