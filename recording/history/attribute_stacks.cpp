// glPushAttrib and glPushClientAttrib. A slot that a pop restores gets its old cause back. Whatever is kept of
// the commands in between keeps the push, and that keeps the pop.
#include "recording/history/follower.h"

namespace glrelay::recording {
namespace {

constexpr GLbitfield kBufferChoices = GL_COLOR_BUFFER_BIT | GL_PIXEL_MODE_BIT;
constexpr std::array<GLenum, 2> kSides = {GL_DRAW_FRAMEBUFFER, GL_READ_FRAMEBUFFER};

bool is_binding_of(const Key& key, ObjectKind kind) {
  return key.family == Key::kBinding && key.a == static_cast<uint32_t>(kind);
}

}  // namespace

void Follower::push_attributes(int64_t mask, bool is_client) {
  if (!is_client && (mask & (GL_CURRENT_BIT | GL_LIGHTING_BIT)) != 0) settle_color();
  need_stacks();
  SavedAttributes saved{now(), static_cast<Groups>(mask & 0x7FFFFFFF) << (is_client ? 32 : 0), *context_};
  if ((saved.mask & kClientArrays) != 0) {
    saved.arrays = bound(ObjectKind::kVertexArray);
    saved.array_state = saved.arrays->state;
    saved.array_links = saved.arrays->links;
  }
  // It saves the state of the objects that are bound now.
  for (const auto& [key, slot] : context_->links) {
    if ((saved.mask & GL_TEXTURE_BIT) != 0 && is_binding_of(key, ObjectKind::kTexture)) need(slot.cause);
  }
  for (size_t side = 0; side < kSides.size() && (saved.mask & kBufferChoices) != 0; ++side) {
    saved.framebuffers.at(side) = framebuffer_of(kNone, kSides.at(side));
    saved.choices.at(side) = ledger_.joint();
    for (const auto& [key, slot] : saved.framebuffers.at(side)->state) saved.choices.at(side).need(slot.cause);
  }
  context_->stacks.at(is_client ? 1 : 0).push_back(std::move(saved));
}

void Follower::restore(Slots& slots, const Slots& saved, Groups mask) {
  for (auto at = slots.begin(); at != slots.end();) {
    Slot& slot = at->second;
    const auto found = saved.find(at->first);
    const Slot before = found != saved.end() ? found->second : Slot();
    const bool is_restored = (slot.groups & mask) != 0;
    if ((is_restored && before.object && before.object->is_deleted) ||
        (slot.groups == kUnsure && (mask & GL_TEXTURE_BIT) != 0 && slot.object != before.object))
      give_up();
    if (is_restored && found == saved.end()) {
      at = slots.erase(at);
      continue;
    }
    if (is_restored) slot = before;
    if ((slot.groups & kUnsure) != 0 && slot.cause != before.cause) {
      const Cause either = ledger_.joint();
      either.need(slot.cause);
      either.need(before.cause);
      slot.cause = either;
    }
    ++at;
  }
}

void Follower::pop_attributes(bool is_client) {
  std::vector<SavedAttributes>& stack = context_->stacks.at(is_client ? 1 : 0);
  if (stack.empty()) return give_up();
  need(stack.back().push);
  stack.back().push.need(now());
  const Groups mask = stack.back().mask;
  if ((mask & (GL_LIGHTING_BIT | GL_ENABLE_BIT | GL_CURRENT_BIT)) != 0) leave_color_in_material();
  const SavedAttributes saved = std::move(stack.back());
  stack.pop_back();
  for (size_t side = 0; side < kSides.size() && (mask & kBufferChoices) != 0; ++side) {
    const ObjectPointer framebuffer = framebuffer_of(kNone, kSides.at(side));
    if (framebuffer == saved.framebuffers.at(side)) continue;
    // It gets the choices of the other, if the driver finds anything to restore.
    const Cause choice = ledger_.joint();
    choice.need(now());
    choice.need(saved.choices.at(side));
    for (const auto& [key, slot] : context_->state) choice.need(slot.cause);
    change(framebuffer).state[{own_family(), kSides.at(side), static_cast<int64_t>(mask & kBufferChoices)}] = {
        choice};
  }
  for (const auto part : kAttributeParts) restore(context_->*part, saved.attributes.*part, mask);
  if (!saved.arrays) return;
  restore(saved.arrays->state, saved.array_state, mask);
  restore(saved.arrays->links, saved.array_links, mask);
  saved.arrays->note_change();
}

void Follower::put_restorable(Slots& slots, const Key& key, GLbitfield bits, int64_t value) {
  Slot& slot = slots[key];
  if (std::ranges::any_of(context_->stacks[0],
                          [&](const SavedAttributes& saved) { return (saved.mask & bits) != 0; })) {
    need_stacks();
    need(slot.cause);
    value = kNone;
  }
  slot = {now(), kNever, nullptr, value};
}

}  // namespace glrelay::recording
