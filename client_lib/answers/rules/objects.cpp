// The names of objects: making, binding, finding and deleting them.
#include "client_lib/answers/rules/words.h"

namespace glrelay::client::rules {
namespace {

bool is_shared(ObjectKind kind) { return kind < kFramebuffer || kind == kList; }

Record& record_of(Prediction& call, ObjectKind kind, GLuint name) {
  Record& record = call.model.shared->find_or_add(kind, name);
  return is_shared(kind) ? record : as_own(call, record);
}

bool is_binding_of(ObjectKind kind, GLuint name, Field field, const Slot& slot) {
  return slot.has_value && slot.value[0] == name && family_of(field) == Family::kState &&
         proto::kind_of_result(name_of(field)) == kind;
}

// What a pop does with the name of a deleted texture is up to the driver.
void forget_stacks_that_hold(SharedModel& shared, GLuint texture) {
  const auto holds_it = [&](const AttributeStack::Level& level) {
    return std::ranges::any_of(level.before, [&](const auto& saved) {
      return is_binding_of(kTexture, texture, saved.first, saved.second);
    });
  };
  const auto restores_bindings = [](const AttributeStack::Level& level) {
    return (level.mask & GL_TEXTURE_BIT) != 0;
  };
  for (ContextModel* context : shared.contexts) {
    // They need not be the same level, since a pop hands what it holds to the level below.
    std::vector<AttributeStack::Level>& levels = context->attributes.levels;
    if (std::ranges::any_of(levels, restores_bindings) && std::ranges::any_of(levels, holds_it)) levels.clear();
  }
}

void unbind(Prediction& call, ObjectKind kind, GLuint name, const Record& deleted) {
  std::vector<Field> bindings;
  for (const auto& [field, slot] : call.model.state->slots) {
    if (is_binding_of(kind, name, field, slot)) bindings.push_back(field);
  }
  for (const Field binding : bindings) {
    // Another context may have deleted the object that is bound under this name.
    const bool is_sure =
        call.model.shared->contexts.size() == 1 || object_in(call.read(*call.model.state, binding)) == &deleted;
    call.write(*call.model.state, binding, is_sure ? Slot() : Slot::unknown());
  }
}

void delete_object(Prediction& call, ObjectKind kind, GLuint name) {
  SharedModel& shared = *call.model.shared;
  Record* record = name != 0 ? shared.find(kind, name) : nullptr;
  if (record == nullptr) return;
  if (kind == kQuery && !call.read(*record, kActive).is_zero()) throw Unpredictable();
  if (kind == kTexture || kind == kRenderbuffer) detach_deleted(call, *record);
  if (kind == kBuffer && !call.read(*record, kGlWrites).is_zero()) set_feedback_buffer(call, 0, std::nullopt);
  if (kind != kBuffer && kind != kVertexArray && kind != kQuery) unbind(call, kind, name, *record);
  if (kind == kTexture) forget_stacks_that_hold(shared, name);
  shared.erase(kind, name);
}

}  // namespace

Record& as_own(Prediction& call, Record& record) {
  const uint32_t user = std::exchange(record.user, call.model.info.id);
  if (user == 0 || user == record.user) return record;
  record.has_had_several_users = true;
  record.forget();
  ++call.model.shared->image_changes;
  return record;
}

Record& find_object(Prediction& call, ObjectKind kind, GLuint name) {
  Record* found = name != 0 ? call.model.shared->find(kind, name) : nullptr;
  Record& record = found == nullptr ? call.nothing() : is_shared(kind) ? *found : as_own(call, *found);
  call.depend(name != 0);
  depend_on(call, record, kExists);
  return record;
}

Record& find_or_make(Prediction& call, ObjectKind kind, GLuint name, GLenum target) {
  if (name == 0) return find_object(call, kind, name);
  Record& record = record_of(call, kind, name);
  if (const Slot& exists = depend_on(call, record, kExists); exists.has_value && exists.name() == kObject)
    return record;
  call.doubt();
  if (call.is_applying()) {
    call.write(record, kExists, Slot::holding(kObject, target));
  } else {
    record.slots[kExists] = Slot::unknown();
  }
  return record;
}

Record* bound_object(Prediction& call, ObjectKind kind, GLenum binding, uint32_t unit) {
  const Slot& slot = call.known_state(binding, unit);
  if (slot.is_zero()) return nullptr;
  Record* record = slot.more ? object_in(slot) : call.model.shared->find(kind, slot.name());
  if (record == nullptr || (!slot.more && record->may_have_namesake)) throw Unpredictable();
  return is_shared(kind) ? record : &as_own(call, *record);
}

void existence(Prediction& call, ObjectKind kind, GLuint name) {
  if (call.read(find_object(call, kind, name), kExists).name() != kObject && name != 0 && kind != kVertexArray)
    call.may_fail_partly();
}

void all_exist(Prediction& call, ObjectKind kind, GLsizei count, const GLuint* names) {
  call.may_fail_partly();
  for (GLsizei i = 0; i < count && names != nullptr; ++i) find_object(call, kind, names[i]);
}

void is_object(Prediction& call, ObjectKind kind, GLuint name) {
  const Slot& exists = call.read(find_object(call, kind, name), kExists);
  // Other calls than those that bind them may have made these.
  if ((kind == kPipeline || kind == kFramebuffer) && exists.name() == kOnlyNamed) return call.doubt();
  if (!exists.has_value || (kind != kTexture && kind != kBuffer)) return;
  call.start_answer().put(static_cast<GLboolean>(exists.name() == kObject));
  if (call.rule().opcode != static_cast<uint16_t>(proto::Opcode::IsTextureEXT)) call.succeeds();
}

void labelled(Prediction& call, GLenum identifier, GLuint name) {
  const ObjectKind kind = proto::kind_of_object(identifier);
  call.depend(identifier);
  kind == kProgram ? program_named(call, name) : find_object(call, kind, name);
}

void created(Prediction& call, ObjectKind kind, GLsizei count, const GLuint* names, Existence existence,
             GLenum target) {
  for (GLsizei i = 0; i < count && names != nullptr; ++i) {
    if (names[i] != 0) call.write(record_of(call, kind, names[i]), kExists, Slot::holding(existence, target));
  }
}

void make_object(Prediction& call, ObjectKind kind, GLuint name) {
  if (name != 0) call.write(record_of(call, kind, name), kExists, Slot::holding(kObject, 0));
}

void bind(Prediction& call, ObjectKind kind, GLenum binding, GLuint name) {
  make_object(call, kind, name);
  write_state(call, binding,
              Slot::naming(name, name != 0 ? record_of(call, kind, name).shared_from_this() : nullptr));
}

void forget_object(Prediction& call, ObjectKind kind, GLuint name) {
  if (name != 0) record_of(call, kind, name).forget();
  ++call.model.shared->image_changes;
}

void deletable(Prediction& call, ObjectKind kind, GLsizei count, const GLuint* names) {
  signs(call, count);
  if (kind == kTexture || kind == kRenderbuffer) {
    bound_framebuffer(call, GL_DRAW_FRAMEBUFFER);
    bound_framebuffer(call, GL_READ_FRAMEBUFFER);
  }
  if (kind == kBuffer) feedback_object(call);
  for (GLsizei i = 0; i < count && kind == kTransformFeedback; ++i) {
    if (!call.read(find_object(call, kind, names[i]), kActive).is_zero()) call.doubt();
  }
}

void delete_objects(Prediction& call, ObjectKind kind, GLsizei count, const GLuint* names) {
  if (count > 0) call.steer_by_outcome();
  try {
    for (GLsizei i = 0; i < count; ++i) delete_object(call, kind, names[i]);
  } catch (const Unpredictable&) {
    // All objects are about to be forgotten, and one with no record is then unknown too.
    for (GLsizei i = 0; i < count; ++i) call.model.shared->erase(kind, names[i]);
    throw;
  }
  call.share();
}

void set_parameter(Prediction& call, Record& object, const Values& values) {
  const Field its_field = field(Family::kParameter, values.pname);
  Slot slot = values.slot(call.rule());
  if (is_any(values.pname, {GL_TEXTURE_BASE_LEVEL, GL_TEXTURE_MAX_LEVEL})) {
    // An immutable texture clamps it.
    slot.signature.add(call.read(object, kImmutable).signature);
  }
  if (call.read(object, its_field).is_same(slot)) return call.write(object, its_field, slot);
  const bool affects_completeness = is_any(values.pname, {GL_TEXTURE_BASE_LEVEL, GL_TEXTURE_MAX_LEVEL}) ||
                                    values.pname >= GL_FRAMEBUFFER_DEFAULT_WIDTH ||
                                    values.pname == GL_FRAMEBUFFER_FLIP_Y_MESA;
  call.model.shared->image_changes += affects_completeness ? 1 : 0;
  if (values.pname == GL_GENERATE_MIPMAP && !slot.is_zero()) call.write(object, kMipmaps, Slot::holding(1));
  const auto set = [&](GLenum pname, const Slot& value) {
    auto& levels = call.model.attributes.levels;
    if (!levels.empty())
      levels.back().parameters.emplace_back(object.shared_from_this(), field(Family::kParameter, pname));
    call.write(object, field(Family::kParameter, pname), value);
  };
  if (values.pname != GL_TEXTURE_SWIZZLE_RGBA) return set(values.pname, slot);
  for (GLenum i = 0; i < 4; ++i) set(GL_TEXTURE_SWIZZLE_R + i, Slot::holding(values.items[i]));
}

void get_parameter(Prediction& call, Record& object, GLenum pname) {
  call.depend(pname);
  if (is_any(pname, {GL_TEXTURE_PRIORITY, GL_TEXTURE_RESIDENT})) return call.doubt();
  depend_on(call, object, field(Family::kParameter, pname));
  for (GLenum i = 0; i < 4 && pname == GL_TEXTURE_SWIZZLE_RGBA; ++i)
    depend_on(call, object, field(Family::kParameter, GL_TEXTURE_SWIZZLE_R + i));
  if (pname == GL_TEXTURE_BORDER_COLOR) depend_on_color_clamping(call);
  depend_on(call, object, kImmutable);
}

}  // namespace glrelay::client::rules
