#include "render_core/commands/names.h"

#include "render_core/gl/handlers.h"

namespace glrelay::render {
namespace {

// Whether the driver may still use the name of an object that the context has just deleted.
bool may_outlive(Context& context, proto::ObjectKind kind) {
  using enum proto::ObjectKind;
  // The object lives on in any other context that has it bound, and is reported there by its name.
  if (kind <= kFramebuffer && context.group.use_count() > 1) return true;
  if (context.api() != Api::kCompatibility) return false;
  // Display lists and the attribute stacks hold names, and bind whatever has them by then.
  if (kind == kBuffer || kind == kVertexArray) return Context::integer(GL_CLIENT_ATTRIB_STACK_DEPTH) != 0;
  return context.group->has_had_lists || (kind == kTexture && Context::integer(GL_ATTRIB_STACK_DEPTH) != 0);
}

}  // namespace

const GLuint* driver_names(Context& context, proto::ObjectKind kind, const GLuint* names, int64_t count) {
  NameMap& map = context.names(kind);
  if (map.is_identity() || names == nullptr || count <= 0) return names;
  auto* natives = reinterpret_cast<GLuint*>(context.scratch.take(count * sizeof(GLuint)));
  std::transform(names, names + count, natives, [&](GLuint name) { return map.to_driver(name); });
  return natives;
}

void release_names(Context& context, proto::ObjectKind kind, const GLuint* natives, int64_t count) {
  NameMap& map = context.names(kind);
  // A pair that stays is undone when the driver gives the name out again.
  if (map.is_identity() || !context.outside_begin_end() || may_outlive(context, kind)) return;
  // An active transform feedback object refuses to be deleted.
  for (int64_t i = 0; i < count; ++i) {
    if (kind != proto::ObjectKind::kTransformFeedback || gl.IsTransformFeedback(natives[i]) == GL_FALSE)
      map.release(natives[i]);
  }
}

void raw::NameProgram(Context& context, const own::NameProgram& command) {
  if (command.program == 0) throw proto::ProtocolError("0 is no object's name");
  if (const GLuint native = std::exchange(context.returned_program, 0))
    context.names(proto::ObjectKind::kProgram).pair(command.program, native);
}

void raw::NameObjects(Context& context, const own::NameObjects& command, proto::Reader& rest) {
  if (command.count == 0 || command.count > proto::kMaxNamedAtOnce)
    throw proto::ProtocolError("it names no objects, or too many");
  std::vector<GLuint> natives(rest.fitting(command.count, sizeof(GLuint)));
  NameMap& map = context.names(
      generate_objects(command.opcode, command.target, static_cast<GLsizei>(natives.size()), natives.data()));
  for (const GLuint native : natives) {
    const auto name = rest.get<GLuint>();
    if (name == 0) throw proto::ProtocolError("0 is no object's name");
    if (native != 0) map.pair(name, native);
  }
  rest.expect_end();
}

}  // namespace glrelay::render
