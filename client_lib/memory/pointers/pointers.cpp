#include "client_lib/memory/pointers/pointers.h"

#include <algorithm>
#include <cmath>

#include "proto/sizes/value_counts.h"

namespace glrelay::client {
namespace {

using proto::buffer_target_index;
using proto::kBufferTargets;
using proto::kPixelStoreFields;

// Every driver's stack is at least this deep.
constexpr size_t kSureStackDepth = 16;
// The fields of a pixel store from here on are the sizes of compressed blocks.
constexpr size_t kFirstBlockField = 6;

}  // namespace

Pointers::Pointers(const ContextOptions& options, const ContextInfo& info, CommandStream& stream,
                   bool is_trusted, std::atomic<uint64_t>& deletions)
    : api_(options.api),
      is_es1_(options.api == Api::kGles && options.major == 1),
      info_(info),
      stream_(stream),
      is_trusted_(is_trusted),
      deletions_(deletions) {
  for (size_t i = 0; i < kBufferTargets.size(); ++i) has_target_[i] = info.has_state(kBufferTargets[i].binding);
  const auto initial = values_of({});
  for (size_t i = 0; i < kPlaces; ++i) values_[i].set(initial[i], true);
}

std::array<uint32_t, Pointers::kPlaces> Pointers::values_of(const proto::StateSnapshot& snapshot) {
  std::array<uint32_t, kPlaces> values{};
  for (size_t i = 0; i < kPixelStoreFields.size(); ++i) {
    values[kPack + i] = snapshot.pack.*kPixelStoreFields[i].member;
    values[kUnpack + i] = snapshot.unpack.*kPixelStoreFields[i].member;
  }
  std::ranges::copy(snapshot.buffers, &values[kBuffers]);
  values[kObject] = snapshot.vertex_array_object;
  values[kTexture] = snapshot.client_active_texture;
  values[kRestart] = snapshot.restart.enabled;
  values[kFixedRestart] = snapshot.restart.fixed;
  values[kRestartIndex] = snapshot.restart.index;
  values[kBase] = snapshot.element_base;
  return values;
}

void Pointers::ask() {
  proto::Reader reply = stream_.ask(proto::own::GetMirroredState{});
  in_begin_end = reply.left() == 0;
  if (in_begin_end) return;
  const auto snapshot = reply.get<proto::StateSnapshot>();
  const auto reported = values_of(snapshot);
  for (size_t i = 0; i < kPlaces; ++i) {
    const size_t target = i - kBuffers;
    const bool was_bound = target < replaced_.size() && std::ranges::count(replaced_[target], reported[i]) != 0;
    // A restart only takes vertices away.
    values_[i].settle(reported[i], is_trusted_ || (reported[i] != 0 && (was_bound || i == kRestart)));
  }
  list_mode = snapshot.list_mode;
  bound_ = &objects_[values_[kObject].value()];
  bound_->settle(snapshot, is_trusted_);
}

Followed& Pointers::binding(GLenum target) {
  return target == GL_ELEMENT_ARRAY_BUFFER ? bound_->element_buffer
                                           : values_[kBuffers + buffer_target_index(target)];
}

const Followed& Pointers::buffer(GLenum target) {
  const bool may_be_of_another = target == GL_ELEMENT_ARRAY_BUFFER && values_[kObject].is_unsure();
  if (may_be_of_another || binding(target).is_unsure()) ask();
  return binding(target);
}

proto::PixelStore Pointers::store(Store which) {
  if (std::ranges::any_of(std::span(values_).subspan(which, kPixelStoreFields.size()), &Followed::is_unsure))
    ask();
  proto::PixelStore store;
  for (size_t i = 0; i < kPixelStoreFields.size(); ++i)
    store.*kPixelStoreFields[i].member = static_cast<int32_t>(values_[which + i].value());
  return store;
}

bool Pointers::is_disputed(Store which, bool with_blocks) const {
  return std::ranges::any_of(
      std::span(values_).subspan(which, with_blocks ? kPixelStoreFields.size() : kFirstBlockField),
      &Followed::is_disputed);
}

const VertexObject& Pointers::object() {
  if (bound_->is_unsure || values_[kObject].is_unsure()) ask();
  return *bound_;
}

void Pointers::settle_rules() {
  if (std::ranges::any_of(std::span(values_).subspan(kRestart), &Followed::is_unsure)) ask();
}

bool Pointers::are_rules_disputed() const {
  return std::ranges::any_of(std::span(values_).subspan(kRestart), &Followed::is_disputed);
}

std::optional<GLint> Pointers::integer(GLenum pname) {
  const auto certain = [](const Followed& each, GLint first = 0) {
    return each.is_certain() ? std::optional<GLint>(first + each.value()) : std::nullopt;
  };
  if (pname == GL_CLIENT_ACTIVE_TEXTURE && info_.has_state(GL_VERTEX_ARRAY_STRIDE))
    return certain(settled(values_[kTexture]), GL_TEXTURE0);
  // The second may change with the transform feedback object.
  if (!info_.has_state(pname) || pname == GL_TRANSFORM_FEEDBACK_BUFFER_BINDING) return std::nullopt;
  if (pname == GL_VERTEX_ARRAY_BINDING) return certain(values_[kObject]);
  for (const proto::BufferTarget& each : kBufferTargets) {
    if (pname == each.binding) return certain(buffer(each.target));
  }
  for (size_t i = 0; i < kPixelStoreFields.size(); ++i) {
    if (pname == kPixelStoreFields[i].pack) return certain(values_[kPack + i]);
    if (pname == kPixelStoreFields[i].unpack) return certain(values_[kUnpack + i]);
  }
  return std::nullopt;
}

bool Pointers::has_unbacked_arrays() const {
  const auto is_unbacked = [](const proto::VertexArray& array) {
    return array.enabled != 0 && array.buffer == 0;
  };
  return knows_arrays() ? std::ranges::any_of(bound_->arrays, is_unbacked) : uses_client_arrays;
}

bool Pointers::has_address(uint64_t address) const {
  const auto has = [&](const VertexObject& each) {
    return each.element_array.address == address ||
           std::ranges::count(each.arrays, address, &proto::VertexArray::address) != 0;
  };
  return has(*bound_) || std::ranges::any_of(objects_, [&](const auto& entry) { return has(entry.second); });
}

void Pointers::set_pixel_store(GLenum pname, double value) {
  const double whole = std::round(value);
  for (size_t i = 0; i < kPixelStoreFields.size(); ++i) {
    const proto::PixelStoreField& field = kPixelStoreFields[i];
    if (pname != field.pack && pname != field.unpack) continue;
    Followed& own = values_[(pname == field.pack ? kPack : kUnpack) + i];
    const bool is_alignment = field.member == &proto::PixelStore::alignment;
    const bool is_desktops =
        i >= kFirstBlockField || pname == GL_PACK_IMAGE_HEIGHT || pname == GL_PACK_SKIP_IMAGES;
    const bool exists = is_alignment || !(is_es1_ || (is_desktops && api_ == Api::kGles));
    const bool is_valid =
        is_alignment ? whole == 1 || whole == 2 || whole == 4 || whole == 8 : whole >= 0 && whole <= INT32_MAX;
    if (exists && is_valid) own.set(static_cast<uint32_t>(whole), info_.has_state(pname));
    // Drivers round in different ways.
    if (whole != value || (!exists && info_.has_state(pname))) own.doubt();
  }
}

void Pointers::bind_buffer(GLenum target, GLuint buffer, bool is_indexed, bool is_sure) {
  const size_t index = buffer_target_index(target);
  if (index == kBufferTargets.size()) return;
  Followed& own = binding(target);
  if (is_es1_ && index > 1) return has_target_[index] ? own.doubt() : void();
  auto& replaced = replaced_[index];
  if (!is_indexed) replaced = {};
  if (is_indexed && own.value() != buffer) replaced = {own.value(), replaced[0], replaced[1], replaced[2]};
  own.set(buffer, is_sure && has_target_[index]);
  if (target == GL_ELEMENT_ARRAY_BUFFER && !values_[kObject].is_certain()) own.doubt();
}

void Pointers::delete_buffer(GLuint buffer) {
  if (buffer == 0) return;
  ++deletions_;
  for (Followed& own : std::span(values_).subspan(kBuffers, kBufferTargets.size())) {
    if (own.value() == buffer) own.set(0, own.is_certain());
    if (own.is_disputed()) own.doubt();
  }
  // An object that is not bound keeps a deleted buffer, and the name may have been given out again since.
  if (bound_->element_buffer.value() == buffer) bound_->element_buffer.set(0, false);
  if (bound_->element_buffer.is_disputed()) bound_->element_buffer.doubt();
  if (std::ranges::count(bound_->arrays, buffer, &proto::VertexArray::buffer) != 0) bound_->is_unsure = true;
}

void Pointers::push(GLbitfield mask) {
  if (api_ != Api::kCompatibility) return;
  if (stack_.size() == kSureStackDepth) return doubt_everything();
  stack_.push_back({mask, values_, *bound_, deletions_});
}

void Pointers::pop() {
  if (stack_.empty()) return doubt_state();
  const Saved& saved = stack_.back();
  const auto restore = [&](size_t place) { values_[place] = saved.values[place]; };
  // Drivers differ on whether these belong to the group.
  const auto restore_perhaps = [&](size_t place) {
    values_[place].set(saved.values[place].value(), false);
    if (!saved.values[place].is_certain()) values_[place].doubt();
  };
  if ((saved.mask & GL_CLIENT_PIXEL_STORE_BIT) != 0) {
    for (size_t place = 0; place < kBuffers; ++place)
      place % kPixelStoreFields.size() < kFirstBlockField ? restore(place) : restore_perhaps(place);
    for (const GLenum target : {GL_PIXEL_PACK_BUFFER, GL_PIXEL_UNPACK_BUFFER})
      restore(kBuffers + buffer_target_index(target));
  }
  if ((saved.mask & GL_CLIENT_VERTEX_ARRAY_BIT) != 0) {
    const Followed& name = saved.values[kObject];
    restore(kBase);
    if (objects_.contains(name.value())) {
      bind_object(name.value());
      *bound_ = saved.object;
      restore(kBuffers + buffer_target_index(GL_ARRAY_BUFFER));
      restore(kTexture);
      for (const size_t place : {kRestart, kFixedRestart, kRestartIndex}) restore_perhaps(place);
    }
    if (!name.is_certain() || !info_.has_state(GL_VERTEX_ARRAY_BINDING)) doubt_state();
  }
  if (saved.deletions != deletions_.load()) doubt_state();
  stack_.pop_back();
}

void Pointers::reset(GLbitfield mask) {
  if (api_ == Api::kCompatibility && (mask & GL_CLIENT_PIXEL_STORE_BIT) != 0) {
    const auto initial = values_of({});
    for (size_t place = 0; place < kBuffers; ++place) values_[place].set(initial[place], false);
    for (const GLenum target : {GL_PIXEL_PACK_BUFFER, GL_PIXEL_UNPACK_BUFFER}) binding(target) = {};
  }
  if (api_ == Api::kCompatibility && (mask & GL_CLIENT_VERTEX_ARRAY_BIT) != 0) {
    for (proto::VertexArray& each : bound_->arrays) each = {.divisor = each.divisor};
    bound_->element_array = {};
    binding(GL_ARRAY_BUFFER) = bound_->element_buffer = {};
    std::ranges::fill(std::span(values_).subspan(kTexture), Followed());
  }
  doubt_everything();
}

void Pointers::enable_restart(GLenum name, bool enabled) {
  const bool is_fixed = name == GL_PRIMITIVE_RESTART_FIXED_INDEX;
  const bool is_nv = name == GL_PRIMITIVE_RESTART_NV;
  Followed& own = values_[is_fixed ? kFixedRestart : kRestart];
  if (is_fixed || api_ != Api::kGles) own.set(enabled, !is_nv && info_.has_state(name));
}

void Pointers::set_restart_index(GLuint index, bool is_sure) {
  if (api_ != Api::kGles) values_[kRestartIndex].set(index, is_sure && info_.has_state(GL_PRIMITIVE_RESTART));
}

void Pointers::set_element_base(GLuint base) {
  if (base > INT32_MAX) return;
  if (api_ == Api::kCompatibility) values_[kBase].set(base, true);
  if (api_ != info_.api) values_[kBase].doubt();
}

void Pointers::doubt_listed() {
  for (Followed& own : std::span(values_).subspan(kRestart)) own.doubt();
  bound_->is_unsure = true;
}

void Pointers::doubt_state() {
  for (Followed& own : values_) own.doubt();
  for (auto& [name, object] : objects_) object.is_unsure = true, object.element_buffer.doubt();
}

void Pointers::doubt_everything() {
  doubt_state();
  for (Saved& saved : stack_) saved.deletions.reset();
}

}  // namespace glrelay::client
