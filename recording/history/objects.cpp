// The lives and the bindings of objects, and what programs and framebuffers hold.
#include "proto/opcodes.h"
#include "proto/wire/own_commands.h"
#include "recording/history/follower.h"

namespace glrelay::recording {
namespace {

Key key_of(ObjectKind kind, int64_t name) { return {static_cast<uint32_t>(kind), name}; }

Key binding_of(ObjectKind kind, int64_t target, int64_t unit) {
  return {Key::kBinding, static_cast<int64_t>(kind), target, unit};
}

}  // namespace

ObjectTable& Follower::table_of(ObjectKind kind) {
  return kind < ObjectKind::kFramebuffer || kind == ObjectKind::kList ? context_->shared->objects
                                                                      : context_->objects;
}

ObjectPointer& Follower::make(ObjectKind kind, int64_t name) {
  ObjectPointer& object = table_of(kind)[key_of(kind, name)];
  if (!object) object = std::make_shared<Object>(changed_, ledger_.joint());
  return object;
}

ObjectPointer Follower::object(ObjectKind kind, int64_t name) {
  if (name == 0) return nullptr;
  const ObjectTable& table = table_of(kind);
  if (const auto found = table.find(key_of(kind, name)); found != table.end())
    return need(found->second->made), found->second;
  // Some drivers share framebuffers too.
  for (const auto& [id, context] : contexts_) {
    if (kind == ObjectKind::kFramebuffer && context.shared == context_->shared &&
        context.objects.contains(key_of(kind, name)))
      give_up();
  }
  // Old GL makes an object when a name is first used. A program may live on after it has been deleted.
  ObjectPointer made = make(kind, name);
  need(made->life);
  made->made = now();
  if (kind == ObjectKind::kProgram) made->is_pinned = true, keep_now(), keep_everything();
  return made;
}

ObjectPointer Follower::default_object(ObjectKind kind, int64_t target) {
  ObjectPointer& object = context_->defaults[key_of(kind, kind == ObjectKind::kFramebuffer ? 0 : target)];
  if (!object) object = std::make_shared<Object>(changed_, Cause());
  return object;
}

ObjectPointer Follower::bound(ObjectKind kind, int64_t target, int64_t unit) {
  const auto found = context_->links.find(binding_of(kind, target, unit));
  if (found == context_->links.end()) return default_object(kind, target);
  need(found->second.cause);
  return found->second.object ? found->second.object : default_object(kind, target);
}

ObjectPointer Follower::object_or_bound(ObjectKind kind, int64_t name, int64_t target) {
  return name == kNone ? bound(kind, target) : name == 0 ? default_object(kind, target) : object(kind, name);
}

Object& Follower::change(const ObjectPointer& object) {
  Object& changed = object ? *object : *default_object(ObjectKind::kList, 0);
  need(changed.made);
  if (changed.is_pinned) keep_now();
  changed.note_change();
  return changed;
}

void Follower::pin(const ObjectPointer& object) {
  if (object) object->is_pinned = true, keep_object(*object);
}

// A name that has only been generated becomes an object when it is first bound.
ObjectPointer Follower::bindable(ObjectKind kind, int64_t name) {
  ObjectPointer named = object(kind, name);
  if (named && !std::exchange(named->has_been_bound, true)) change(named).made = now();
  return named;
}

void Follower::bind(ObjectKind kind, int64_t target, int64_t unit, int64_t name, Groups groups) {
  put(context_->links, binding_of(kind, target, unit), groups, bindable(kind, name));
}

void Follower::set_on(const ObjectPointer& object, int64_t a, int64_t b) {
  put(change(object).state, {own_family(), a, b}, kNever);
}

void Follower::link_to(const ObjectPointer& object, uint32_t family, int64_t which,
                       const ObjectPointer& other) {
  put(change(object).links, {family, which}, kNever, other);
}

void Follower::name_objects(int64_t opcode, int64_t target) {
  const std::optional<ObjectKind> kind = kind_made_by(opcode);
  if (!kind) return give_up();
  proto::Reader names(command_.parameters);
  for (uint32_t left = names.get<proto::own::NameObjects>().count; left > 0; --left) {
    const GLuint name = names.get<GLuint>();
    // Its deletion may not have been seen to succeed.
    if (auto old = table_of(*kind).extract(key_of(*kind, name))) pin(old.mapped());
    Object& made = *make(*kind, name);
    need(made.life);
    made.made = now();
    made.target = target;
    made.has_been_bound = *kind == ObjectKind::kProgram;
  }
}

void Follower::delete_objects() {
  for (const auto& [kind, name] : names()) delete_object(kind, name);
}

// A slot that loses the object keeps its cause, since that needs the object's life, and that this command.
void Follower::delete_object(ObjectKind kind, int64_t name) {
  const auto entry = table_of(kind).extract(key_of(kind, name));
  if (!entry) return void(kind == ObjectKind::kFramebuffer && object(kind, name));
  const ObjectPointer& deleted = entry.mapped();
  deleted->life.need(now());
  deleted->is_deleted = true;
  if (kind == ObjectKind::kProgram || kind == ObjectKind::kList) return;
  if (kind == ObjectKind::kBuffer) unmap(deleted);
  std::vector<ObjectPointer> holders;
  if (kind == ObjectKind::kBuffer) holders = {bound(ObjectKind::kVertexArray)};
  if (kind == ObjectKind::kTexture || kind == ObjectKind::kRenderbuffer)
    holders = {framebuffer_of(kNone, GL_DRAW_FRAMEBUFFER), framebuffer_of(kNone, GL_READ_FRAMEBUFFER)};
  const auto unbind = [&](Slots& slots) {
    for (auto& [key, slot] : slots) {
      if (slot.object == deleted) slot.object = nullptr;
    }
  };
  unbind(context_->links);
  for (const ObjectPointer& holder : holders) unbind(holder->links);
}

void Follower::make_fence(int64_t name) { context_->shared->fences[name] = now(); }

void Follower::delete_fence(int64_t name) {
  if (auto fence = context_->shared->fences.extract(name)) fence.mapped().need(now());
}

void Follower::name_program(int64_t name) {
  for (const proto::Opcode opcode :
       {proto::Opcode::CreateShaderProgramv, proto::Opcode::CreateShaderProgramvEXT,
        proto::Opcode::CreateShaderProgramEXT}) {
    if (auto maker = context_->state.extract(static_cast<uint32_t>(opcode))) {
      need(maker.mapped().cause);
      maker.mapped().cause.need(now());
    }
  }
  table_of(ObjectKind::kProgram).erase(key_of(ObjectKind::kProgram, name));
  Object& program = *make(ObjectKind::kProgram, name);
  need(program.life);
  program.made = now();
  program.has_been_bound = true;
}

ObjectPointer Follower::program_of(int64_t name) {
  ObjectPointer program = object_or_bound(ObjectKind::kProgram, name);
  // A pipeline chooses the program.
  if (!program->life) other();
  return program;
}

ObjectPointer Follower::extend(int64_t name) {
  ObjectPointer program = program_of(name);
  change(program).made = now();
  return program;
}

void Follower::attach_shader(int64_t program, int64_t shader) {
  const ObjectPointer attached = object(ObjectKind::kProgram, shader);
  const ObjectPointer holder = extend(program);
  // Only a shader is attached, which holds nothing.
  if (attached == holder || (attached && !attached->links.empty())) return give_up();
  holder->links[{kAttachment, shader}] = {{}, kNever, attached};
}

void Follower::detach_shader(int64_t program, int64_t shader) {
  extend(program)->links.erase({kAttachment, shader});
}

void Follower::link(int64_t program) {
  for (const auto& [key, slot] : extend(program)->links) {
    if (slot.object) need(slot.object->made);
  }
}

void Follower::use_stages(int64_t pipeline, int64_t stages, int64_t program) {
  link_to(bindable(ObjectKind::kPipeline, pipeline), own_family(), stages,
          object(ObjectKind::kProgram, program));
}

ObjectPointer Follower::framebuffer_of(int64_t name, int64_t target) {
  return object_or_bound(ObjectKind::kFramebuffer, name,
                         target == GL_READ_FRAMEBUFFER ? target : GL_DRAW_FRAMEBUFFER);
}

void Follower::bind_framebuffer(int64_t target, int64_t name) {
  if (target != GL_DRAW_FRAMEBUFFER) bind(ObjectKind::kFramebuffer, GL_READ_FRAMEBUFFER, 0, name);
  if (target != GL_READ_FRAMEBUFFER) bind(ObjectKind::kFramebuffer, GL_DRAW_FRAMEBUFFER, 0, name);
}

void Follower::attach(const ObjectPointer& framebuffer, int64_t point, ObjectKind kind, int64_t name) {
  link_to(framebuffer, kAttachment, point, object(kind, name));
}

void Follower::choose_buffers(int64_t name) {
  const auto opcode = static_cast<proto::Opcode>(command_.opcode);
  const bool reads = opcode == proto::Opcode::ReadBuffer || opcode == proto::Opcode::ReadBufferNV;
  put_restorable(change(framebuffer_of(name, reads ? GL_READ_FRAMEBUFFER : GL_DRAW_FRAMEBUFFER)).state,
                 own_family(), GL_COLOR_BUFFER_BIT | GL_PIXEL_MODE_BIT);
}

void Follower::need_programs() {
  for (const auto& [key, slot] : context_->links) {
    const auto kind = static_cast<ObjectKind>(key.a);
    if (key.family == kBinding &&
        (kind == ObjectKind::kProgram || kind == ObjectKind::kAssemblyProgram || kind == ObjectKind::kPipeline))
      need(slot.cause), need_all_of(slot.object);
  }
  for (const GLenum cap : {GL_VERTEX_PROGRAM_ARB, GL_FRAGMENT_PROGRAM_ARB}) chosen({kEnabled, cap});
}

void Follower::need_framebuffer(GLenum target) {
  const ObjectPointer framebuffer = framebuffer_of(kNone, target);
  need(framebuffer->state);
  need(framebuffer->links);
  for (const auto& [key, slot] : framebuffer->links) {
    if (slot.object) need(slot.object->definitions), need(slot.object->state);
  }
}

}  // namespace glrelay::recording
