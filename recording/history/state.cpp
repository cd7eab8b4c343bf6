// The state of a context that no object holds.
#include "proto/opcodes.h"
#include "proto/state_table.h"
#include "proto/wire/writer.h"
#include "recording/history/follower.h"

namespace glrelay::recording {
namespace {

int64_t value_in(const Slots& slots, const Key& key) {
  const auto found = slots.find(key);
  return found != slots.end() ? found->second.value : 0;
}

}  // namespace

// What is set above a glPushAttrib has to be undone by its glPopAttrib.
void Follower::need_stacks() {
  for (const std::vector<SavedAttributes>& stack : context_->stacks) {
    if (!stack.empty()) need(stack.back().push);
  }
}

void Follower::put(Slots& slots, const Key& key, Groups groups, const ObjectPointer& object, int64_t value) {
  if (groups != kNever) need_stacks();
  slots[key] = {now(), groups, object, value};
}

void Follower::set_as(uint32_t family, Groups groups, int64_t a, int64_t b, int64_t c) {
  put(context_->state, {family, a, b, c}, groups);
}

void Follower::set_transfer(Groups groups, int64_t which) {
  put(context_->unpacking, {own_family(), which}, groups);
}

void Follower::set_pixel_store(int64_t pname) { put(context_->unpacking, {kPixelStore, pname}, kClientPixels); }

void Follower::enable(int64_t cap, bool is_on) {
  using proto::StateRow;
  const StateRow* row = proto::find_state(cap);
  // Mesa does not restore a light for GL_ENABLE_BIT.
  const bool is_light = cap >= GL_LIGHT0 && cap <= GL_LIGHT7;
  const Groups groups = is_light                                              ? GL_LIGHTING_BIT | kUnsure
                        : row == nullptr || row->has(StateRow::kGroupsUnsure) ? kUnsure
                                                                              : row->groups;
  if (cap != GL_COLOR_MATERIAL)
    return set_as(kEnabled, groups, cap, row == nullptr || row->has(StateRow::kFixedUnit) ? active_unit() : 0);
  const Key key(kEnabled, cap);
  if ((value_in(context_->state, key) != 0) == is_on) return;
  if (is_on) {
    chosen(kColorMaterial);
  } else {
    leave_color_in_material();
    context_->state[key].cause.need(now());
  }
  put(context_->state, key, groups, nullptr, is_on ? 1 : 0);
}

void Follower::choose(Key::Family what, int64_t value, Groups groups) {
  put(context_->state, what, groups, nullptr, value);
}

int64_t Follower::chosen(const Key& what) {
  const auto found = context_->state.find(what);
  if (found == context_->state.end()) return 0;
  need(found->second.cause);
  return found->second.value;
}

void Follower::set_current(int64_t which) { put(context_->vertex, {own_family(), which}, GL_CURRENT_BIT); }

// Within a primitive, attribute 0 is a vertex.
void Follower::set_attribute(int64_t index) {
  if (index != 0 || !context_->primitive) set_current(index);
}

// Which part of the material follows the colour. Zero if none does.
int64_t Follower::color_material() const {
  return value_in(context_->state, {kEnabled, GL_COLOR_MATERIAL}) != 0
             ? 1 + value_in(context_->state, kColorMaterial)
             : 0;
}

// Mesa hands the colour to that part only when it draws or saves attributes, and glColorMaterial does not make
// up for it. So a command that does either, and is dropped, leaves a glPushAttrib and its pop.
void Follower::settle_color() {
  constexpr size_t kLeastStackDepth = 16;
  if (color_material() == 0 || context_->list || context_->stacks[0].size() >= kLeastStackDepth) return;
  proto::Writer mask;
  mask.put(GLbitfield{GL_CURRENT_BIT});
  const Cause push =
      ledger_.substitute(serial_, {static_cast<uint16_t>(proto::Opcode::PushAttrib), mask.view()});
  const Cause settler =
      std::exchange(now_, ledger_.substitute(serial_, {static_cast<uint16_t>(proto::Opcode::PopAttrib), {}}));
  need(push);
  need(context_->vertex);
  chosen({kEnabled, GL_COLOR_MATERIAL});
  chosen(kColorMaterial);
  put(context_->state, kSettledColor, kNever);
  now_ = settler;
}

// That part is about to stop following, and keeps the colour that it has.
void Follower::leave_color_in_material() {
  const int64_t part = color_material();
  if (part == 0) return;
  const Cause leaver = std::exchange(now_, {});
  const Cause material = now_ = ledger_.joint();
  need(context_->vertex);
  chosen({kEnabled, GL_COLOR_MATERIAL});
  chosen(kSettledColor);
  chosen(kColorMaterial);
  put(context_->state, {kMaterialFromColor, part}, GL_LIGHTING_BIT);
  now_ = leaver;
  material.need(now());
}

void Follower::set_material(int64_t face, int64_t pname) {
  // Its value may be out of range.
  if (pname == GL_SHININESS) context_->is_primitive_plain = false;
  if (chosen({kEnabled, GL_COLOR_MATERIAL}) != 0) chosen(kColorMaterial);
  set(GL_LIGHTING_BIT, face, pname, color_material());
}

void Follower::choose_color_material(int64_t face, int64_t mode) {
  const int64_t part = face == GL_FRONT_AND_BACK && mode == GL_AMBIENT_AND_DIFFUSE ? 0 : face << 16 | mode;
  if (value_in(context_->state, kColorMaterial) == part) return;
  leave_color_in_material();
  chosen({kEnabled, GL_COLOR_MATERIAL});
  choose(kColorMaterial, part, GL_LIGHTING_BIT);
}

// It goes through all that a vertex does.
void Follower::place_raster() {
  for (const Slots* slots : {&context_->state, &context_->links, &context_->vertex}) need(*slots);
  need_programs();
  for (const auto& [key, stack] : context_->matrices) need(stack.back().matrix);
  put(context_->raster, 0, GL_CURRENT_BIT);
}

std::vector<MatrixLevel>& Follower::matrix_stack() {
  const int64_t mode = chosen(kMatrixMode);
  std::vector<MatrixLevel>& stack = context_->matrices[{mode != 0 ? static_cast<uint32_t>(mode) : GL_MODELVIEW,
                                                        mode == GL_TEXTURE ? active_unit() : 0}];
  if (stack.empty()) stack.emplace_back();
  need(stack.back().push);
  return stack;
}

void Follower::need_modelview() {
  if (const auto stack = context_->matrices.find(GL_MODELVIEW); stack != context_->matrices.end())
    need(stack->second.back().matrix);
}

void Follower::load_matrix() {
  std::vector<MatrixLevel>& stack = matrix_stack();
  stack.back().matrix = now();
}

void Follower::multiply_matrix() {
  Cause& matrix = matrix_stack().back().matrix;
  need(matrix);
  matrix = now();
}

void Follower::push_matrix() {
  std::vector<MatrixLevel>& stack = matrix_stack();
  // A matrix that is loaded above needs the push, but not the matrix below.
  const Cause copy = ledger_.joint();
  copy.need(now());
  copy.need(stack.back().matrix);
  stack.push_back({now(), copy});
}

void Follower::pop_matrix() {
  const int64_t mode = chosen(kMatrixMode);
  const auto stack = context_->matrices.find(
      {mode != 0 ? static_cast<uint32_t>(mode) : GL_MODELVIEW, mode == GL_TEXTURE ? active_unit() : 0});
  if (stack == context_->matrices.end() || stack->second.size() < 2) return give_up();
  need(stack->second.back().push);
  stack->second.back().push.need(now());
  stack->second.pop_back();
}

void Follower::open(Key::Family what, int64_t a, int64_t b) { set_as(what, kNever, a, b); }

void Follower::close(Key::Family what, int64_t a, int64_t b) {
  if (auto opened = context_->state.extract({what, a, b})) opened.mapped().cause.need(now());
}

void Follower::push_debug_group() { context_->debug_groups.push_back(now()); }

void Follower::pop_debug_group() {
  if (context_->debug_groups.empty()) return;
  context_->debug_groups.back().need(now());
  context_->debug_groups.pop_back();
}

}  // namespace glrelay::recording
