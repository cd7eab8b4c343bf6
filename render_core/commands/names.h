// Translates the names of objects in a command's parameters and results.
#pragma once

#include <cmath>

#include "proto/object_kinds.h"
#include "render_core/context/context.h"

namespace glrelay::render {

// The result is `names` itself, or lasts for the command.
const GLuint* driver_names(Context& context, proto::ObjectKind kind, const GLuint* names, int64_t count);
// After a delete command that may have failed.
void release_names(Context& context, proto::ObjectKind kind, const GLuint* natives, int64_t count);

// An output that the driver has not written holds a pattern that is no object's name, and stays as it is.
template <class T>
void translate_result(Context& context, std::optional<proto::ObjectKind> kind, T* value) {
  if (!kind || value == nullptr || context.names(*kind).is_identity()) return;
  const auto number = static_cast<double>(*value);
  if (number >= 1 && number <= INT32_MAX && number == std::floor(number))
    *value = static_cast<T>(context.names(*kind).to_client(static_cast<GLuint>(number)));
}

// No object is named 0, so the first 0 is past all that the driver has written, however many were asked for.
inline void translate_generated(Context& context, proto::ObjectKind kind, GLuint* names, GLsizei count) {
  if (names == nullptr || context.names(kind).is_identity()) return;
  for (GLsizei i = 0; i < count && names[i] != 0; ++i) translate_result(context, kind, names + i);
}

// `ask` makes the same query with another pname.
template <class Ask>
void translate_attachment(Context& context, GLenum pname, GLint* value, Ask ask) {
  using enum proto::ObjectKind;
  if (pname != GL_FRAMEBUFFER_ATTACHMENT_OBJECT_NAME ||
      (context.names(kTexture).is_identity() && context.names(kRenderbuffer).is_identity()) ||
      context.may_be_in_begin_end())
    return;
  GLint type = GL_NONE;
  context.quietly([&] { ask(GL_FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE, &type); });
  if (type == GL_TEXTURE || type == GL_RENDERBUFFER)
    translate_result(context, proto::kind_of_object(type), value);
}

// Generated. Runs the glGen* or glCreate* call with this opcode, and returns the kind of its objects.
proto::ObjectKind generate_objects(uint32_t opcode, GLenum target, GLsizei count, GLuint* natives);

}  // namespace glrelay::render
