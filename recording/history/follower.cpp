#include "recording/history/follower.h"

#include "proto/wire/draw_command.h"
#include "proto/wire/packed_batch.h"
#include "proto/wire/parameters.h"
#include "proto/wire/vertex_block.h"

namespace glrelay::recording {

void Follower::add(const v1::ClientMessage& message) {
  if (has_given_up_) return;
  command_ = {};
  if (message.has_rejoin()) message_ = message.rejoin().messages();
  if (message.has_create_context()) {
    const auto share = contexts_.find(message.create_context().share());
    contexts_[message.create_context().context()].shared =
        share != contexts_.end() ? share->second.shared : std::make_shared<SharedState>();
  }
  if (message.has_destroy_context()) contexts_.erase(message.destroy_context().context());
  if (message.has_create_image()) give_up();
  if (!is_numbered(message)) return;
  position_ = proto::position_of(++message_);
  if (message_ > trace_.known_messages()) return give_up();
  if (message.has_swap_buffers()) {
    if (is_needed()) ledger_.keep(serial_);
    return void(++serial_);
  }
  try {
    add_batch(message.batch());
  } catch (const proto::ProtocolError&) {
    // A server says what is wrong with it.
    give_up();
  }
}

void Follower::add_batch(const v1::Batch& batch) {
  const auto found = contexts_.find(batch.context());
  if (found == contexts_.end() || batch.zstd_size() != 0) return give_up();
  context_ = &found->second;
  const proto::Bytes bytes =
      proto::unpack_batch(proto::as_bytes(batch.commands()), batch.lz4_size(), unpacked_);
  if (!batch.large()) {
    uint32_t number = 0;
    for (proto::Reader commands(bytes); commands.left() > 0 && !has_given_up_;)
      add_command(proto::next_command(commands), number++);
  } else if (const std::optional<Command> command = context_->large.add(bytes)) {
    add_command(*command, 0);
    context_->large.reset();
    context_->pieces = {};
  } else {
    ledger_.extend(context_->pieces, serial_++);
  }
}

void Follower::add_command(const Command& command, uint32_t number) {
  ContextState& context = *context_;
  command_ = command;
  rule_ = rule_of(command.opcode);
  position_ = proto::position_of(message_, number);
  now_ = {};
  call_depth_ = 0;
  is_kept_ = context.is_primitive_kept;
  if (context.primitive) ledger_.extend(context.primitive, serial_), context.primitive.need(context.pieces);
  const v1::Fault* fault = trace_.fault_at(position_);
  const auto opcode = static_cast<proto::Opcode>(command.opcode);
  // Programs do pop a stack that is empty.
  const auto is_partial = [&] {
    return rule_->failure == Failure::kPartial &&
           (opcode != proto::Opcode::PopAttrib || !context.stacks[0].empty());
  };
  context.is_primitive_plain = context.is_primitive_plain && rule_ != nullptr &&
                               (rule_->listing == Listing::kVertices || opcode == proto::Opcode::End);
  if (fault != nullptr && opcode == proto::Opcode::End && context.is_primitive_plain) {
    // It is the glBegin that has failed, and the vertices have set what they always do.
    end();
  } else if (rule_ == nullptr || (fault != nullptr && (fault->is_vague() || is_partial()))) {
    give_up();
  } else if (context.list && rule_->listing != Listing::kImmediate) {
    compile(command, *rule_, fault != nullptr);
  } else if (fault == nullptr) {
    run(command, *rule_);
  } else if (rule_->failure == Failure::kStubborn) {
    pin(buffer_of(kNone, GL_ARRAY_BUFFER));
    other();
  }
  ++serial_;
}

void Follower::run(const Command& command, const Rule& rule) {
  if (rule.follow == nullptr) return;
  command_ = command;
  rule_ = &rule;
  now_ = {};
  (this->*rule.follow)();
}

const Cause& Follower::now() {
  if (now_) return now_;
  now_ = call_depth_ == 0 ? ledger_.command(serial_)
         : is_kept_       ? ledger_.joint()
                          : ledger_.substitute(serial_, command_);
  call_depth_ == 0 ? now_.need(context_->pieces) : call_.need(now_);
  if (is_kept_) now_.keep();
  return now_;
}

void Follower::for_each_name(int64_t first, int64_t count, const std::function<void(int64_t, GLuint)>& use) {
  const std::vector<uint32_t> listed = proto::Parameters(command_).words();
  // No driver has as many units.
  if (count > 4096) return give_up();
  for (int64_t i = 0; i < count; ++i) use(first + i, i < std::ssize(listed) ? listed[i] : 0);
}

std::vector<std::pair<ObjectKind, GLuint>> Follower::names() const {
  std::vector<std::pair<ObjectKind, GLuint>> found;
  for (const auto& [offset, kind] : rule_->named) {
    if (offset >= 0) found.emplace_back(kind, number<GLuint>(offset));
    for (const GLuint name : offset < 0 ? proto::Parameters(command_).words() : std::vector<GLuint>())
      found.emplace_back(kind, name);
  }
  return found;
}

void Follower::need(const Slots& slots) {
  for (const auto& [key, slot] : slots) need(slot.cause);
}

void Follower::add_own_causes(const Object& object, const Cause& reader) {
  reader.need(object.made);
  for (const Slots* slots : {&object.state, &object.links, &object.definitions}) {
    for (const auto& [key, slot] : *slots) reader.need(slot.cause);
  }
  object.texels.add_to(reader);
  object.bytes.add_to(reader);
  if (object.mapping) reader.need(object.mapping->cause), object.mapping->flushes.add_to(reader);
}

void Follower::need_all_of(const ObjectPointer& object) {
  if (!object) return;
  add_own_causes(*object, now());
  for (const auto& [key, slot] : object->links) need_all_of(slot.object);
}

void Follower::keep_object(Object& object) {
  if (std::exchange(object.is_changed, false)) {
    const Cause keeper = ledger_.joint();
    keeper.keep();
    add_own_causes(object, keeper);
    changed_.erase(&object);
  }
  // A program's shaders matter only as they were when it was linked.
  for (const auto& [key, slot] : object.links) {
    if (slot.object && slot.cause) keep_object(*slot.object);
  }
}

void Follower::keep_attributes(ContextState& context) {
  for (const auto part : kAttributeParts) {
    for (const auto& [key, slot] : context.*part) {
      slot.cause.keep();
      if (slot.object) keep_object(*slot.object);
    }
  }
  for (const auto& [key, object] : context.defaults) keep_object(*object);
  for (const auto& [key, stack] : context.matrices) stack.back().matrix.keep();
}

void Follower::keep_everything() {
  while (!changed_.empty()) keep_object(**changed_.begin());
  for (auto& [id, context] : contexts_) {
    keep_attributes(context);
    for (const auto& [key, stack] : context.matrices) {
      for (const MatrixLevel& level : stack) level.push.keep(), level.matrix.keep();
    }
    for (const std::vector<SavedAttributes>& stack : context.stacks) {
      for (const SavedAttributes& saved : stack) {
        saved.push.keep();
        for (const Cause& choice : saved.choices) choice.keep();
        std::vector<const Slots*> all = {&saved.array_state, &saved.array_links};
        for (const auto part : kAttributeParts) all.push_back(&(saved.attributes.*part));
        for (const Slots* slots : all) {
          for (const auto& [key, slot] : *slots) slot.cause.keep();
        }
      }
    }
    for (const Cause& group : context.debug_groups) group.keep();
    for (const auto& [number, block] : context.blocks) block.keep();
    for (const auto& [name, fence] : context.shared->fences) fence.keep();
    context.shared->mappings_read.keep();
    context.pieces.keep();
    context.primitive.keep();
    context.is_primitive_kept = static_cast<bool>(context.primitive);
    if (context.list) context.list->body.keep();
  }
}

void Follower::keep_now() {
  is_kept_ = true;
  now().keep();
  if (call_depth_ != 0) call_.keep();
  context_->primitive.keep();
  context_->is_primitive_kept = static_cast<bool>(context_->primitive);
}

bool Follower::is_needed() {
  const std::vector<Plan::Stretch>& left_out = plan_.left_out();
  while (next_left_out_ < left_out.size() && left_out[next_left_out_].last < position_) ++next_left_out_;
  return next_left_out_ == left_out.size() || left_out[next_left_out_].first > position_ ||
         plan_.shows(position_);
}

bool Follower::work() {
  if (!is_kept_ && !is_needed()) return false;
  ++kept_work_;
  keep_now();
  keep_attributes(*context_);
  for (const auto& [kind, name] : names()) {
    if (const ObjectPointer named = object(kind, name)) keep_object(*named);
  }
  return true;
}

void Follower::draw() {
  settle_color();
  // A list has its own copy of the vertices.
  if (call_depth_ != 0) return void(work());
  std::unordered_map<int64_t, Cause>& blocks = context_->blocks;
  if (work() && !blocks.empty()) {
    proto::Reader reader(command_.parameters);
    proto::DrawStorage storage;
    for (const proto::ArrayInfo& array :
         proto::read_draw(static_cast<proto::Opcode>(command_.opcode), reader, storage).arrays) {
      if (const auto block = blocks.find(array.block); block != blocks.end()) block->second.keep();
    }
  }
  for (int64_t number = 0; number < proto::kTransientBlocks && blocks.erase(number) != 0;) ++number;
}

void Follower::show() {
  if (plan_.shows(position_)) work();
}

void Follower::read_into(GLenum target) {
  const auto binding = context_->links.find({kBinding, static_cast<int64_t>(ObjectKind::kBuffer), target});
  if (binding != context_->links.end() && binding->second.object) keep_now();
  if (is_kept_ || plan_.shows(position_)) work();
}

void Follower::barrier(int64_t bits) {
  if (std::exchange(context_->barriers[{own_family(), bits}], kept_work_) != kept_work_) keep_now();
}

void Follower::other() {
  ++obstacles_[command_.opcode];
  ++kept_work_;
  keep_now();
  for (const auto& [kind, name] : names()) pin(object(kind, name));
  keep_everything();
}

void Follower::give_up() {
  if (std::exchange(has_given_up_, true)) return;
  if (command_.opcode != 0) obstacles_[command_.opcode] = UINT64_MAX;
  keep_everything();
  ledger_.keep_all_from(serial_);
}

Remains Follower::finish(bool goes_on) {
  if (goes_on) keep_everything();
  return ledger_.take();
}

}  // namespace glrelay::recording
