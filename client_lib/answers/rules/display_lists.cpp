// Display lists. The client keeps the calls that have rules, and runs those rules again when the list is
// called.
#include "client_lib/answers/rules/words.h"

namespace glrelay::client::rules {
namespace {

constexpr GLsizei kMaxFollowedRange = 1 << 16;

void run(Prediction& call, GLuint name) {
  Record* list = call.model.shared->find(kList, name);
  if (list == nullptr) return;
  const Slot& calls = call.steer(call.read(*list, kCalls));
  if (!calls.has_value) call.replay(DisplayList{.is_opaque = true});
  if (calls.more) call.replay(*calls.as<DisplayList>());
}

}  // namespace

void located(Prediction& call) {
  if (!call.model.may_be_in_begin_end() || !call.can_ask()) return;
  call.model.fetch(GL_LIST_MODE);
  call.restart();
}

void compiling(Prediction& call) {
  const ContextModel& model = call.model;
  call.depend(model.pointers.list_mode);
  if (model.pointers.list_mode == GL_COMPILE_AND_EXECUTE) call.doubt();
  // A primitive that the list has left open may be an error.
  const auto has_opcode = [](proto::Opcode opcode) {
    return
        [opcode](const DisplayList::Call& each) { return each.rule->opcode == static_cast<uint16_t>(opcode); };
  };
  if (model.open_list && std::ranges::count_if(model.open_list->calls, has_opcode(proto::Opcode::Begin)) !=
                             std::ranges::count_if(model.open_list->calls, has_opcode(proto::Opcode::End)))
    call.doubt();
}

void open_list(Prediction& call, GLuint name) {
  ContextModel& model = call.model;
  if (model.pointers.list_mode != 0 && !model.open_list)
    model.open_list = std::make_shared<DisplayList>(
        DisplayList{.name = name, .is_executed = model.pointers.list_mode == GL_COMPILE_AND_EXECUTE});
}

void close_list(Prediction& call) {
  const std::shared_ptr<DisplayList> list = std::exchange(call.model.open_list, nullptr);
  if (!list) return;
  // Mesa drops the values that are set in a primitive with no vertices.
  if (list->is_executed) forget_current_values(call);
  Record& record = call.model.shared->find_or_add(kList, list->name);
  call.write(record, kExists, Slot::holding(kObject, 0));
  call.write(record, kCalls, Slot::naming(list->name, list));
}

void created_lists(Prediction& call, GLuint first, GLsizei range) {
  if (first == 0) return;
  if (range > kMaxFollowedRange) return call.model.shared->forget_kind(kList);
  for (GLsizei i = 0; i < range; ++i) make_object(call, kList, first + i);
}

void delete_lists(Prediction& call, GLuint first, GLsizei range) {
  SharedModel& shared = *call.model.shared;
  if (range > kMaxFollowedRange) return shared.forget_kind(kList);
  for (GLsizei i = 0; i < range; ++i) {
    Record* list = shared.find(kList, first + i);
    if (list != nullptr && call.is_sure()) shared.erase(kList, first + i);
    if (list != nullptr && !call.is_sure()) list->forget();
  }
}

void call_list(Prediction& call, GLuint name) {
  run(call, name);
  forget_current_values(call);
}

void call_lists(Prediction& call, GLsizei count, GLenum type, const void* names) {
  const int64_t size = proto::list_name_bytes(type);
  if (count <= 0 || size == 0 || names == nullptr) return;
  const Slot base = call.steer(state(call, GL_LIST_BASE));
  for (GLsizei i = 0; i < count; ++i) {
    // Drivers differ on whether a list that sets the base changes it for the rest of the call.
    if (!base.has_value || !state(call, GL_LIST_BASE).is_same(base))
      return call.replay(DisplayList{.is_opaque = true});
    run(call, base.name() + proto::list_name(static_cast<const std::byte*>(names) + i * size, type));
  }
  forget_current_values(call);
}

void list_base(Prediction& call) { call.known_state(GL_LIST_BASE); }

}  // namespace glrelay::client::rules
