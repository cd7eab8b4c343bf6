// The rows of the state table: what sets them, and how they are asked for.
#include <cmath>

#include "client_lib/answers/rules/words.h"

namespace glrelay::client::rules {
namespace {

using proto::StateRow;
using proto::StateType;

uint32_t unit_for(Prediction& call, const StateRow& row) {
  if (!row.has(StateRow::kUnit | StateRow::kFixedUnit)) return 0;
  const uint32_t unit = unit_of(call, kNone);
  // A driver takes these names for some units and not for others.
  if (row.has(StateRow::kFixedUnit) && unit >= call.model.info.texture_coords) throw Unpredictable();
  return unit;
}

void set_row(Prediction& call, GLenum pname, Slot slot) {
  if (!call.model.abandoned.empty() && call.model.abandoned.contains(pname)) slot = Slot::unknown();
  write_state(call, pname, std::move(slot));
}

bool is_exact(const StateRow& row, double value) {
  switch (row.type) {
    case StateType::kColor: return value >= 0 && value <= 1;
    case StateType::kFloat: return std::abs(value) <= 1e30;
    default: return value == std::floor(value) && std::abs(value) <= INT32_MAX;
  }
}

void set_values(Prediction& call, const StateRow& row, std::span<const double> values) {
  Slot slot;
  for (size_t i = 0; i < row.count; ++i) {
    if (!is_exact(row, values[i])) return set_args(call, row.pname);
    slot.value[i] = row.type == StateType::kBool    ? static_cast<double>(values[i] != 0)
                    : row.type == StateType::kFloat ? static_cast<float>(values[i])
                                                    : values[i];
    slot.signature.add(slot.value[i]);
  }
  set_row(call, row.pname, std::move(slot));
}

// Until now, the calls that set these rows have not been followed.
void follow_current_values(Prediction& call) {
  ContextModel& model = call.model;
  if (!std::exchange(model.skips_current_values, false)) return;
  for (const StateRow& row : proto::state_rows()) {
    if (!row.has(StateRow::kVertex)) continue;
    model.state->slots[state_field(row.pname)] = Slot::unknown();
    for (AttributeStack::Level& level : model.attributes.levels)
      level.before[state_field(row.pname)] = Slot::unknown();
  }
}

const Slot& slot_to_answer_from(Prediction& call, const StateRow& row, uint32_t unit) {
  if (row.has(StateRow::kVertex)) follow_current_values(call);
  if (row.has(StateRow::kVertex)) uses_current_values(call);
  if (call.model.abandoned.contains(row.pname)) throw Unpredictable();
  const Slot& slot = state(call, row.pname, unit);
  // A color that has been fetched may have been clamped, and so says less than a signature.
  const bool is_worth_fetching =
      slot.signature.is_transient() && row.type != StateType::kRaw && row.type != StateType::kColor;
  return !slot.has_value && is_worth_fetching ? call.known_state(row.pname, unit) : slot;
}

void remember_row(Prediction& call, const StateRow& row, const Slot& slot) {
  call.depend(slot.signature);
  if (row.type == StateType::kColor || row.has(StateRow::kVertex)) depend_on_color_clamping(call);
  if (row.has(StateRow::kDraw)) complete(call, bound_framebuffer(call, GL_DRAW_FRAMEBUFFER));
  if (row.has(StateRow::kRead)) complete(call, bound_framebuffer(call, GL_READ_FRAMEBUFFER));
}

// These change by themselves, so a program cannot tell that a value is a round trip old.
bool drifts(GLenum pname) {
  return (pname >= GL_GPU_MEMORY_INFO_DEDICATED_VIDMEM_NVX && pname <= GL_GPU_MEMORY_INFO_EVICTED_MEMORY_NVX) ||
         (pname >= GL_VBO_FREE_MEMORY_ATI && pname <= GL_RENDERBUFFER_FREE_MEMORY_ATI);
}

bool get_pointer_state(Prediction& call, GLenum pname, Output output) {
  const std::optional<GLint> value = call.model.pointers.integer(pname);
  return value ? answer_with(call, output, *value) : get_array_state(call, pname, output);
}

}  // namespace

void vertex(Prediction& call, bool is_valid) {
  if (!is_valid) return call.doubt();
  if (call.model.skips_vertex_calls) call.succeeds();
}

uint32_t unit_of(Prediction& call, int64_t texunit) {
  const auto unit =
      static_cast<uint32_t>(texunit == kNone ? call.known_state(GL_ACTIVE_TEXTURE).name() : texunit) -
      GL_TEXTURE0;
  const ContextModel& model = call.model;
  const auto below = [&](GLenum limit) { return int64_t{unit} < model.limit(limit); };
  const bool is_plain = unit == 0 || below(GL_MAX_COMBINED_TEXTURE_IMAGE_UNITS) || below(GL_MAX_TEXTURE_UNITS);
  call.depend(is_plain ? -1 : int64_t{unit}, unit == 0 || unit < model.info.texture_coords,
              unit == 0 || below(GL_MAX_TEXTURE_UNITS));
  return unit;
}

void first_unit(Prediction& call) { call.depend(unit_of(call, kNone) == 0); }

void capability(Prediction& call, GLenum cap) {
  const StateRow* row = proto::find_state(cap);
  call.depend(cap);
  if (row != nullptr && row->has(StateRow::kFixedUnit)) unit_of(call, kNone);
  ContextModel& model = call.model;
  model.has_used_color_material = model.has_used_color_material || cap == GL_COLOR_MATERIAL;
  model.has_used_assembly_programs =
      model.has_used_assembly_programs ||
      is_any(cap, {GL_VERTEX_PROGRAM_ARB, GL_FRAGMENT_PROGRAM_ARB, GL_FRAGMENT_SHADER_ATI});
}

void set_capability(Prediction& call, GLenum cap, bool enabled) {
  const StateRow* row = proto::find_state(cap);
  if (row == nullptr || row->type != StateType::kCap) return;
  const uint32_t unit = row->has(StateRow::kFixedUnit) ? unit_of(call, kNone) : 0;
  write_state(call, cap, enabled ? Slot::holding(1) : Slot::holding(0), unit);
}

void edit_capability_by_arguments(Prediction& call, GLenum cap) {
  const StateRow* row = proto::find_state(cap);
  // The index may be a texture unit.
  if (row != nullptr && row->has(StateRow::kFixedUnit)) throw Unpredictable();
  if (row != nullptr && row->type == StateType::kCap) set_edit(call, cap);
}

void blending(Prediction& call, std::initializer_list<GLenum> tokens) {
  for (const GLenum token : tokens) {
    call.depend(token);
    const bool is_special =
        is_any(token, {GL_SRC1_COLOR, GL_SRC1_ALPHA, GL_ONE_MINUS_SRC1_COLOR, GL_ONE_MINUS_SRC1_ALPHA}) ||
        token >= GL_MULTIPLY_KHR;
    call.model.has_used_special_blending = call.model.has_used_special_blending || is_special;
  }
}

void set_hint(Prediction& call, GLenum target, GLenum mode) {
  if (proto::find_state(target) != nullptr) set_row(call, target, Slot::holding(mode));
}

void set_state(Prediction& call, GLenum pname, std::initializer_list<double> values) {
  set_values(call, *proto::find_state(pname), values);
}

void set_args(Prediction& call, GLenum pname) { set_row(call, pname, Slot::known_by(call.arguments)); }

void set_edit(Prediction& call, GLenum pname) {
  set_row(call, pname, Slot::known_by(Signature::of(state(call, pname).signature, call.arguments)));
}

void set_unknown(Prediction& call, GLenum pname) { set_row(call, pname, Slot::unknown()); }

void set_abandon(Prediction& call, GLenum pname) {
  call.model.abandoned.insert(pname);
  set_unknown(call, pname);
}

void set_named(Prediction& call, const Values& values) {
  const StateRow* row = proto::find_state(values.pname);
  if (row == nullptr || !row->has(StateRow::kNamed)) return;
  const bool is_rounded = row->type == StateType::kBool && values.items[0] != 0 && values.items[0] != 1;
  if (values.is_fixed || values.count != row->count || is_rounded || (values.count > 1 && !values.is_real))
    return set_args(call, values.pname);
  set_values(call, *row, values.items);
}

bool is_plain_viewport(Prediction& call, GLint x, GLint y, GLsizei width, GLsizei height) {
  constexpr GLint kEveryDriversBound = 16383;
  const Slot& most = state(call, GL_MAX_VIEWPORT_DIMS);
  return x >= -kEveryDriversBound && x <= kEveryDriversBound && y >= -kEveryDriversBound &&
         y <= kEveryDriversBound && width <= most.value[0] && height <= most.value[1];
}

void forget_rows(Prediction& call, std::initializer_list<GLenum> pnames) {
  for (const GLenum pname : pnames) set_unknown(call, pname);
}

void forget_current_values(Prediction& call) {
  if (!call.model.skips_current_values)
    forget_rows(call, {GL_CURRENT_COLOR, GL_CURRENT_NORMAL, GL_CURRENT_SECONDARY_COLOR, GL_CURRENT_INDEX,
                       GL_EDGE_FLAG});
}

void uses_current_values(Prediction& call) {
  // Mesa 22's glPopAttrib restores them only if something, such as a query, has used them.
  if (!state(call, GL_ATTRIB_STACK_DEPTH).is_zero()) call.is_sent_anyway();
}

bool has_room(Prediction& call, GLenum depth, GLenum limit) {
  const bool has = call.known_state(depth).value[0] < call.model.limit(limit);
  call.depend(has);
  return has;
}

void is_deeper(Prediction& call, GLenum depth, int than) {
  call.depend(call.known_state(depth).value[0] > than);
}

void change_depth(Prediction& call, GLenum depth, int change) {
  write_state(call, depth, Slot::holding(call.known_state(depth).value[0] + change));
}

void depend_on_color_clamping(Prediction& call) {
  call.depend(state(call, GL_CLAMP_FRAGMENT_COLOR).signature);
  complete(call, bound_framebuffer(call, GL_DRAW_FRAMEBUFFER));
}

void get_state(Prediction& call, GLenum pname, Output output) {
  const ContextModel& model = call.model;
  const StateRow* row = proto::find_state(pname);
  call.depend(pname, output.type);
  if (output.type == Output::kNowhere) return call.doubt();
  // An extension may have added the other forms' functions.
  const bool has_form = output.type == Output::kInteger || output.type == Output::kFloat ||
                        output.type == Output::kBoolean ||
                        (output.type == Output::kDouble && model.info.api != Api::kGles);
  const auto answered = [&] { has_form ? call.succeeds() : call.depend(true); };
  if (row == nullptr) {
    const auto constant = model.info.constants.find(pname);
    if (pname == GL_NUM_EXTENSIONS && model.info.has_state(pname) &&
        answer_with(call, output, static_cast<double>(model.info.extensions.size())))
      return call.succeeds();
    if (constant != model.info.constants.end() && output.type == Output::kInteger &&
        answer_with(call, output, constant->second))
      return call.succeeds();
    // The GPU's clock is read by hand, and only whether that is valid is remembered.
    if (pname == GL_TIMESTAMP && output.type == Output::kInteger64 && model.stream.link().skips_waits())
      return call.is_answered_by_hand();
    if (proto::is_constant(pname) || is_any(pname, {GL_NUM_EXTENSIONS, GL_COMPRESSED_TEXTURE_FORMATS,
                                                    GL_PROGRAM_BINARY_FORMATS, GL_SHADER_BINARY_FORMATS}))
      return;
    return get_pointer_state(call, pname, output) ? answered() : call.is_not_remembered(drifts(pname));
  }
  if ((model.uses(pname) & proto::StateValue::kGet) == 0) return;
  const uint32_t unit = unit_for(call, *row);
  if (row->type == StateType::kMatrix) return get_matrix(call, *row, unit, output) ? answered() : void();
  const Slot& slot = slot_to_answer_from(call, *row, unit);
  const bool is_color = row->type == StateType::kColor || row->has(StateRow::kVertex);
  if (slot.has_value && row->type != StateType::kRaw &&
      answer_with(call, output, std::span(slot.value).first(row->count), is_color))
    return answered();
  remember_row(call, *row, slot);
}

void get_enabled(Prediction& call, GLenum cap) {
  const StateRow* row = proto::find_state(cap);
  call.depend(cap);
  if (row == nullptr) return get_array_state(call, cap, {}) ? void() : call.doubt();
  // A driver may also take a name that is no capability.
  if ((call.model.uses(cap) & proto::StateValue::kIsEnabled) == 0)
    return call.depend(state(call, cap).signature);
  const Slot& slot = slot_to_answer_from(call, *row, unit_for(call, *row));
  if (!slot.has_value) return call.depend(slot.signature);
  call.start_answer().put(static_cast<GLboolean>(slot.value[0]));
  call.succeeds();
}

void get_indexed_state(Prediction& call, GLenum pname, GLuint index, Output output) {
  call.depend(pname, index, output.type);
  if (proto::is_constant(pname))
    return call.vary(1, [] {
      return Lists{{GL_MAX_COMPUTE_WORK_GROUP_COUNT, GL_MAX_COMPUTE_WORK_GROUP_SIZE}, {0, 1, 2}};
    });
  if (const StateRow* row = proto::find_state(pname)) {
    if (row->has(StateRow::kUnit | StateRow::kFixedUnit | StateRow::kVertex) || row->type == StateType::kMatrix)
      return call.doubt();
    return remember_row(call, *row, state(call, pname));
  }
  constexpr std::array<std::array<GLenum, 4>, 3> kBindings = {{
      {GL_UNIFORM_BUFFER, GL_UNIFORM_BUFFER_BINDING, GL_UNIFORM_BUFFER_START, GL_UNIFORM_BUFFER_SIZE},
      {GL_SHADER_STORAGE_BUFFER, GL_SHADER_STORAGE_BUFFER_BINDING, GL_SHADER_STORAGE_BUFFER_START,
       GL_SHADER_STORAGE_BUFFER_SIZE},
      {GL_ATOMIC_COUNTER_BUFFER, GL_ATOMIC_COUNTER_BUFFER_BINDING, GL_ATOMIC_COUNTER_BUFFER_START,
       GL_ATOMIC_COUNTER_BUFFER_SIZE},
  }};
  for (const auto& names : kBindings) {
    const size_t position = std::find(names.begin() + 1, names.end(), pname) - names.begin() - 1;
    if (position >= 3 || index > 0xFFFF) continue;
    const Slot& binding = call.read(*call.model.state, field(Family::kIndexed, names[0], index));
    // Deleting the buffer may have unbound it.
    const bool is_alive =
        binding.is_zero() ||
        (binding.has_value && call.model.shared->find(kBuffer, binding.name()) == object_in(binding));
    if (is_alive && answer_with(call, output, binding.value[position])) return;
  }
  call.doubt();
}

}  // namespace glrelay::client::rules
