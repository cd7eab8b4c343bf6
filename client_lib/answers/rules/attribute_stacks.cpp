// glPushAttrib and glPushClientAttrib, and what their pops restore.
#include "client_lib/answers/rules/words.h"

namespace glrelay::client::rules {
namespace {

using proto::StateRow;

constexpr std::array<GLenum, 2> kSavedTargets = {GL_DRAW_FRAMEBUFFER, GL_READ_FRAMEBUFFER};
constexpr std::array<OwnField, 2> kChoices = {kDrawBuffers, kReadBuffer};
constexpr std::array<GLbitfield, 2> kChoiceGroups = {GL_COLOR_BUFFER_BIT, GL_PIXEL_MODE_BIT};

GLenum depth_name(bool client) { return client ? GL_CLIENT_ATTRIB_STACK_DEPTH : GL_ATTRIB_STACK_DEPTH; }
GLenum limit_name(bool client) { return client ? GL_MAX_CLIENT_ATTRIB_STACK_DEPTH : GL_MAX_ATTRIB_STACK_DEPTH; }
AttributeStack& stack_of(Prediction& call, bool client) {
  return client ? call.model.client_attributes : call.model.attributes;
}

// Nothing if drivers differ.
std::optional<GLbitfield> groups_of(Field field, bool client) {
  const StateRow* row = family_of(field) == Family::kState ? proto::find_state(name_of(field)) : nullptr;
  if (client && row != nullptr &&
      is_any(row->pname, {GL_PRIMITIVE_RESTART, GL_PRIMITIVE_RESTART_INDEX, GL_PRIMITIVE_RESTART_FIXED_INDEX}))
    return std::nullopt;
  if (client) return field == kLocked ? std::nullopt : std::optional(row != nullptr ? row->client_groups : 0);
  if (row != nullptr) return row->has(StateRow::kGroupsUnsure) ? std::nullopt : std::optional(row->groups);
  switch (family_of(field)) {
    case Family::kLight: return GL_LIGHTING_BIT;
    // Mesa passes over the group if nothing but a material has changed.
    case Family::kMaterial: return std::nullopt;
    case Family::kTexEnv:
    case Family::kTexGen: return GL_TEXTURE_BIT;
    case Family::kClipPlane: return GL_TRANSFORM_BIT;
    default: return 0;
  }
}

void restore(Prediction& call, Field field, const Slot& before) {
  const bool is_texture =
      family_of(field) == Family::kState && proto::kind_of_result(name_of(field)) == kTexture;
  if (is_texture && !before.is_zero()) {
    // It has been deleted since, and the driver may make another of that name.
    Record* texture = before.has_value ? call.model.shared->find(kTexture, before.name()) : nullptr;
    if (before.has_value && (texture == nullptr || (before.more && texture != object_in(before))))
      throw Unpredictable();
  }
  call.write(*call.model.state, field, before);
}

// Mesa 22 restores only the groups that have been changed since the push, and forgets the changes of deeper
// levels.
GLbitfield surely_restored(const AttributeStack::Level& level, bool client) {
  if (client || level.inherited.empty()) return level.mask;
  GLbitfield changed = 0;
  for (const auto& [field, before] : level.before)
    changed |= level.inherited.contains(field) ? 0 : groups_of(field, client).value_or(0);
  return level.mask & changed;
}

void restore_objects(Prediction& call, AttributeStack::Level& level) {
  std::vector<AttributeStack::Level>& levels = call.model.attributes.levels;
  for (auto& [texture, field] : level.parameters) {
    if ((level.mask & GL_TEXTURE_BIT) != 0) call.write(*texture, field, Slot::unknown());
    if (is_any(name_of(field), {GL_TEXTURE_BASE_LEVEL, GL_TEXTURE_MAX_LEVEL}))
      ++call.model.shared->image_changes;
    if (!levels.empty()) levels.back().parameters.emplace_back(std::move(texture), field);
  }
  for (size_t i = 0; i < 2; ++i) {
    if ((level.mask & kChoiceGroups[i]) == 0) {
      if (!levels.empty() && !call.read(*level.framebuffers[i], kChoices[i]).is_same(level.choices[i]))
        levels.back().choices[i] = Slot::unknown();
      continue;
    }
    // The choice goes to whichever framebuffer is bound now.
    Record& framebuffer = bound_framebuffer(call, kSavedTargets[i]);
    call.write(framebuffer, kChoices[i],
               &framebuffer == level.framebuffers[i].get() ? level.choices[i] : Slot::unknown());
  }
}

}  // namespace

void can_push_attributes(Prediction& call, bool client) {
  has_room(call, depth_name(client), limit_name(client));
  for (const GLenum target : kSavedTargets) bound_framebuffer(call, target);
}

void can_pop_attributes(Prediction& call, bool client) {
  is_deeper(call, depth_name(client), 0);
  const auto& levels = stack_of(call, client).levels;
  if (levels.empty()) return state(call, depth_name(client)).is_zero() ? void() : call.doubt();
  // One framebuffer's choice of buffers may be invalid for another.
  for (size_t i = 0; i < 2 && !client; ++i) {
    const bool has_moved = &bound_framebuffer(call, kSavedTargets[i]) != levels.back().framebuffers[i].get();
    if (has_moved && (levels.back().mask & kChoiceGroups[i]) != 0) call.doubt();
  }
}

void push_attributes(Prediction& call, GLbitfield mask, bool client) {
  if (!has_room(call, depth_name(client), limit_name(client))) return;
  change_depth(call, depth_name(client), 1);
  AttributeStack::Level level{mask};
  for (size_t i = 0; i < 2; ++i) {
    level.framebuffers[i] = bound_framebuffer(call, kSavedTargets[i]).shared_from_this();
    level.choices[i] = call.read(*level.framebuffers[i], kChoices[i]);
  }
  stack_of(call, client).levels.push_back(std::move(level));
}

void pop_attributes(Prediction& call, bool client) {
  if (call.known_state(depth_name(client)).is_zero()) return;
  std::vector<AttributeStack::Level>& levels = stack_of(call, client).levels;
  if (levels.empty()) return call.model.shared->forget(Loss::kState);
  AttributeStack::Level level = std::move(levels.back());
  levels.pop_back();
  call.steer_by_outcome();
  const GLbitfield restored = surely_restored(level, client);
  for (const auto& [field, before] : level.before) {
    const bool is_inherited = !levels.empty() && (levels.back().before.try_emplace(field, before).second ||
                                                  levels.back().inherited.contains(field));
    const std::optional<GLbitfield> groups = groups_of(field, client);
    if (groups && (*groups & restored) != 0) {
      restore(call, field, before);
    } else if ((!groups || (*groups & level.mask) != 0) &&
               !call.model.slot(*call.model.state, field).is_same(before)) {
      call.write(*call.model.state, field, Slot::unknown());
    }
    if (is_inherited) levels.back().inherited.insert(field);
  }
  if (!client) restore_objects(call, level);
  change_depth(call, depth_name(client), -1);
}

}  // namespace glrelay::client::rules
