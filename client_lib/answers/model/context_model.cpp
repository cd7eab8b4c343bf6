#include "client_lib/answers/model/context_model.h"

#include <cmath>

#include "client_lib/answers/model/program_interface.h"

namespace glrelay::client {
namespace {

using proto::StateRow;
using proto::StateType;

size_t position_of(const StateRow& row) { return &row - proto::state_rows().data(); }

// Calls use(row, uses, slot) for each entry whose row this client has. The slots have the default signature.
template <class Use>
void read_values(proto::Reader in, Use use) {
  while (in.left() > 0) {
    const auto entry = in.get<proto::StateValue>();
    const StateRow* row = proto::find_state(entry.pname);
    proto::Reader values(in.bytes(uint64_t{8} * entry.count));
    if (row == nullptr || row->count != entry.count) continue;
    Slot slot;
    if (row->type == StateType::kMatrix) {
      auto matrix = std::make_shared<Matrix>(Matrix{{}, true});
      for (float& element : matrix->elements) element = static_cast<float>(values.get<double>());
      slot.more = std::move(matrix);
    }
    for (size_t i = 0; i < row->count && !slot.more; ++i) {
      const double value = slot.value.at(i) = values.get<double>();
      // A driver may have clamped or wrapped an unsigned value to fit it in a GLint.
      const bool is_sure =
          row->is_real()
              ? std::abs(value) <= 1e30
              : value > (row->count > 1 || row->has(StateRow::kConstant) ? -1e9 : -1) && value < INT32_MAX;
      const bool is_odd =
          (row->type == StateType::kBool || row->type == StateType::kCap) && value != 0 && value != 1;
      slot.has_value = slot.has_value && is_sure && !is_odd && row->type != StateType::kRaw;
    }
    use(*row, entry.uses, slot);
  }
}

Signature kind_of(const ContextOptions& options, const ContextInfo& info) {
  Signature kind = Signature::of(info.api, options.debug, options.forward_compatible, options.robust_access,
                                 options.lose_on_reset, options.no_error);
  for (const std::string& text : {info.driver_id, info.renderer, info.version, info.initial_state})
    kind.add_array(text.data(), std::ssize(text));
  for (const std::string& extension : info.extensions) kind.add_text(extension.c_str(), -1);
  return kind;
}

}  // namespace

ContextModel::ContextModel(const ContextOptions& options, const ContextInfo& info, const ContextModel* share,
                           std::shared_ptr<Facts> facts, ShareGroup& group, Pointers& pointers,
                           CommandStream& stream)
    : info(info),
      group(group),
      pointers(pointers),
      stream(stream),
      facts(std::move(facts)),
      shared(share != nullptr ? share->shared : std::make_shared<SharedModel>(stream.options().check ? 3 : 1)) {
  initial_.resize(proto::state_rows().size());
  read_values(proto::Reader(proto::as_bytes(info.initial_state)),
              [&](const StateRow& row, uint32_t uses, const Slot& slot) {
                initial_[position_of(row)] = {uses, slot};
              });
  kind = kind_of(options, info);
  skips_vertex_calls = skips_current_values = info.api == Api::kCompatibility;
  // The server had to turn it off to look at the others.
  if (options.debug && uses(GL_DEBUG_OUTPUT_SYNCHRONOUS) != 0)
    initial_[position_of(*proto::find_state(GL_DEBUG_OUTPUT))] = {uses(GL_DEBUG_OUTPUT_SYNCHRONOUS),
                                                                  Slot::known_by({})};
  this->facts->open(info.driver_id);
  const std::lock_guard lock(shared->mutex);
  claims.emplace(*shared, *this->facts, stream);
  shared->contexts.push_back(this);
}

void ContextModel::leave_group() {
  const std::lock_guard lock(shared->mutex);
  claims->take_verdicts(stream.link().take_verdicts(info.id));
  std::erase(shared->contexts, this);
  claims.reset();
  shared->erase_used_by(info.id);
}

const Slot& ContextModel::slot(Record& record, Field field) {
  static const Slot& kNeverSet = *new Slot;
  if (const auto found = record.slots.find(field); found != record.slots.end()) return found->second;
  const StateRow* row = family_of(field) == Family::kState ? proto::find_state(name_of(field)) : nullptr;
  // What depends only on a framebuffer is never set.
  const bool is_fixed =
      row != nullptr &&
      (initial_[position_of(*row)].uses == 0 || row->has(StateRow::kConstant) ||
       (row->groups == 0 && !row->has(StateRow::kGroupsUnsure) && row->has(StateRow::kDraw | StateRow::kRead)));
  if (!record.forgotten.is_default() && !is_fixed) return record.slots[field] = Slot::unknown();
  return row != nullptr ? initial_[position_of(*row)].slot : kNeverSet;
}

uint32_t ContextModel::uses(GLenum pname) const {
  const StateRow* row = proto::find_state(pname);
  return row != nullptr ? initial_[position_of(*row)].uses : 0;
}

GLint ContextModel::limit(GLenum pname) const {
  const auto found = info.constants.find(pname);
  return found != info.constants.end() ? found->second : 0;
}

void ContextModel::fetch(GLenum pname) {
  // The rows that each texture unit has are those of the active one, so that comes first.
  std::vector<GLenum> wanted = {GL_ACTIVE_TEXTURE, pname};
  std::ranges::copy_if(asked, std::back_inserter(wanted), [&](GLenum other) {
    const Slot& now = slot(*state, field(Family::kState, other));
    return other != pname && !now.has_value && now.signature.is_transient();
  });
  proto::Writer command;
  command.put(proto::own::GetValues{static_cast<GLuint>(wanted.size())});
  for (const GLenum each : wanted) command.put(each);
  stream.queue_bytes(proto::Opcode::GetValues, command.view());
  const proto::Reader reply = stream.wait();
  take_reply();
  uint32_t unit = 0;
  read_values(reply, [&](const StateRow& row, uint32_t /*uses*/, Slot fetched) {
    if (row.pname == GL_ACTIVE_TEXTURE) unit = fetched.name() - GL_TEXTURE0;
    const Field its_field =
        field(Family::kState, row.pname, row.has(StateRow::kUnit | StateRow::kFixedUnit) ? unit : 0);
    const Slot& known = slot(*state, its_field);
    if (known.has_value) return;
    // The signature stays, since it also stands for what the value does not show: the other indices.
    fetched.signature = known.signature;
    state->slots[its_field] = std::move(fetched);
  });
}

void ContextModel::verify(std::shared_ptr<const std::string> expected, uint16_t opcode) {
  stream.defer([this, expected = std::move(expected), opcode](proto::Bytes reply) {
    if (expected && !is_same_reply(proto::as_bytes(*expected), reply, opcode))
      stream.queue(proto::own::WrongAnswer{opcode});
  });
}

bool is_same_reply(proto::Bytes one, proto::Bytes other, uint16_t opcode) {
  if (const auto command = static_cast<proto::Opcode>(opcode);
      command == proto::Opcode::DescribeShader || command == proto::Opcode::DescribeProgram)
    return std::ranges::equal(without_log(one), without_log(other));
  // The two zeros of floating point are equal.
  const auto word = [](proto::Reader& in) {
    const auto bits = in.get<uint32_t>();
    return bits == 0x80000000 ? 0 : bits;
  };
  for (proto::Reader first(one), second(other); one.size() == other.size() && first.left() >= 4;) {
    if (word(first) != word(second)) return false;
  }
  return one.size() == other.size();
}

void ContextModel::settle() {
  Link& link = stream.link();
  if (const uint64_t received = link.verdicts_received(); std::exchange(verdicts_seen_, received) == received)
    return;
  for (ContextModel* context : shared->contexts) {
    const Verdicts verdicts = link.take_verdicts(context->info.id);
    if (!context->claims->take_verdicts(verdicts)) continue;
    link.counters().wrong_claims += verdicts.wrong_claims;
    if (verdicts.wrong_claims != 0) facts->distrust();
    if (verdicts.wrong_claims != 0 && stream.options().check)
      throw Error("a GL error or an answer was predicted wrongly");
    shared->forget(Loss::kObjects);
  }
}

void ContextModel::take_reply() {
  const Reply* reply = stream.last_reply();
  if (reply == nullptr) return;
  settle();
  if (reply->outside_begin_end) is_adrift = pointers.in_begin_end = false;
  claims->take_reply(*reply);
}

void ContextModel::note_current(bool is_current) {
  const std::lock_guard lock(shared->mutex);
  shared->current_contexts += is_current ? 1 : -1;
}

bool ContextModel::may_work_unnoticed() {
  const bool logs_errors =
      uses(GL_DEBUG_OUTPUT_SYNCHRONOUS) != 0 && !slot(*state, field(Family::kState, GL_DEBUG_OUTPUT)).is_zero();
  return !may_be_in_begin_end() && pointers.list_mode == 0 && !logs_errors;
}

void ContextModel::end_frame() {
  if (stream.link().has_failed()) return;
  const std::lock_guard lock(shared->mutex);
  // Nobody needs the outcome of calls that were left unforeseen.
  if (!may_be_in_begin_end() && (calls_until_errors_are_ignored != 0 || !claims->is_in_doubt()))
    claims->close();
  settle();
  facts->save_if_due();
}

void ContextModel::note_surfaces(Signature draw, Signature read) {
  const std::lock_guard lock(shared->mutex);
  Record& framebuffer = *default_framebuffer;
  const Slot surfaces = Slot::known_by(Signature::of(draw, read));
  if (std::exchange(framebuffer.slots[kSurfaces], surfaces).signature != surfaces.signature)
    ++shared->image_changes;
  if (draw.is_default() || framebuffer.slots.contains(kFirstSurface)) return;
  // The first surface sets the viewport, the scissor box and the choice of buffers.
  framebuffer.slots[kFirstSurface] = Slot::known_by(
      Signature::of(draw, slot(*state, field(Family::kState, GL_DRAW_FRAMEBUFFER_BINDING)).signature));
  for (const GLenum pname : {GL_VIEWPORT, GL_SCISSOR_BOX})
    state->slots[field(Family::kState, pname)] = Slot::unknown();
  attributes.levels.clear();
}

void ContextModel::spoil(Stamp from) {
  claims->spoil(from);
  for (const auto& [stack, depth] :
       {std::pair{&attributes, GL_ATTRIB_STACK_DEPTH}, {&client_attributes, GL_CLIENT_ATTRIB_STACK_DEPTH}}) {
    if (!stack->levels.empty() && !slot(*state, field(Family::kState, depth)).has_value) stack->levels.clear();
    for (AttributeStack::Level& level : stack->levels) {
      for (auto& [its_field, before] : level.before) before = before.stamp >= from ? Slot::unknown() : before;
      for (Slot& choice : level.choices) choice = choice.stamp >= from ? Slot::unknown() : choice;
    }
  }
}

void ContextModel::forget(Loss loss) {
  for (const auto& record : {state, default_framebuffer, default_feedback, proxy_textures}) record->forget();
  if (loss != Loss::kState) group.mappings.watch(0);
  attributes.levels.clear();
  client_attributes.levels.clear();
  has_used_special_blending = has_used_assembly_programs = has_used_color_material = true;
}

}  // namespace glrelay::client
