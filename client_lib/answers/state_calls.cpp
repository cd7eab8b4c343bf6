// Queries that the client answers itself, or whose answer is a pointer.
#include "client_lib/answers/checked.h"
#include "client_lib/entry_points.h"

namespace glrelay::client {
namespace {

const GLubyte* as_gl(const std::string& text) { return reinterpret_cast<const GLubyte*>(text.c_str()); }

// `index` is negative for glGetString.
const GLubyte* ask_string(GlContext& context, GLenum name, int64_t index) {
  const auto known = context.strings.find({name, index});
  if (known != context.strings.end() && name != GL_PROGRAM_ERROR_STRING_ARB && !context.mirror.in_begin_end)
    return as_gl(known->second);
  proto::Reader reply = context.stream.ask(proto::Opcode::GetString, name, static_cast<uint32_t>(index >= 0),
                                           static_cast<GLuint>(index));
  if (reply.left() == 0) return nullptr;
  const std::string_view text = proto::as_text(reply.bytes(reply.get<uint32_t>()));
  std::string& kept = context.strings[{name, index}];
  if (name == GL_RENDERER) return as_gl(context.info.renderer);
  if (kept != text) kept = text;
  return as_gl(kept);
}

template <class T>
void get(GlContext& context, GLenum pname, T* data, void (*ask)(GlContext&, GLenum, T*)) {
  if (pname == GL_NUM_EXTENSIONS && context.knows(pname) && !context.mirror.in_begin_end && data != nullptr) {
    *data = static_cast<T>(std::is_same_v<T, GLboolean> ? 1 : context.info.extensions.size());
    return;
  }
  std::optional<GLint> value;
  if constexpr (std::is_same_v<T, GLint>) {
    const auto constant = context.info.constants.find(pname);
    value = constant != context.info.constants.end() ? constant->second : context.mirror.known_integer(pname);
  }
  if (!value || context.mirror.in_begin_end || data == nullptr) return ask(context, pname, data);
  answer(context, "glGetIntegerv", data, static_cast<T>(*value),
         [&](T* remote) { ask(context, pname, remote); });
}

}  // namespace

const GLubyte* local::GetString(GlContext& context, GLenum name) {
  if (context.mirror.in_begin_end) return ask_string(context, name, -1);
  if (name == GL_VENDOR) return as_gl(context.info.vendor);
  if (name == GL_RENDERER) return as_gl(context.info.renderer);
  if (name == GL_VERSION) return as_gl(context.info.version);
  if (name != GL_EXTENSIONS || context.info.api == Api::kCore) return ask_string(context, name, -1);
  std::string& all = context.strings[{name, -1}];
  if (all.empty()) {
    for (const std::string& extension : context.info.extensions) all += extension + " ";
  }
  return as_gl(all);
}

const GLubyte* local::GetStringi(GlContext& context, GLenum name, GLuint index) {
  if (name != GL_EXTENSIONS || context.mirror.in_begin_end || !context.knows(GL_NUM_EXTENSIONS))
    return ask_string(context, name, index);
  if (index < context.info.extensions.size()) return as_gl(context.info.extensions[index]);
  context.stream.raise(GL_INVALID_VALUE);
  return nullptr;
}

GLenum local::GetGraphicsResetStatus(GlContext& context) {
  if (!context.is_lost()) return encode::GetGraphicsResetStatus(context);
  return context.reports_reset() ? GL_UNKNOWN_CONTEXT_RESET : GL_NO_ERROR;
}

GLenum local::GetGraphicsResetStatusARB(GlContext& context) { return local::GetGraphicsResetStatus(context); }

GLenum local::GetError(GlContext& context) {
  if (context.is_lost()) return context.reports_lost_error() ? GL_CONTEXT_LOST : GL_NO_ERROR;
  if (context.options().deferred_errors) {
    if (!context.stream.free_of_errors()) context.stream.put(proto::Opcode::ReportError);
    return context.pushed.take_error();
  }
  const auto ask = [&] { return encode::GetError(context); };
  return context.stream.free_of_errors() ? checked<GLenum>(context, "glGetError", GL_NO_ERROR, ask) : ask();
}

void local::GetBooleanv(GlContext& context, GLenum pname, GLboolean* data) {
  get(context, pname, data, encode::GetBooleanv);
}
void local::GetIntegerv(GlContext& context, GLenum pname, GLint* data) {
  get(context, pname, data, encode::GetIntegerv);
}
void local::GetInteger64v(GlContext& context, GLenum pname, GLint64* data) {
  get(context, pname, data, encode::GetInteger64v);
}
void local::GetFloatv(GlContext& context, GLenum pname, GLfloat* data) {
  get(context, pname, data, encode::GetFloatv);
}
void local::GetDoublev(GlContext& context, GLenum pname, GLdouble* data) {
  get(context, pname, data, encode::GetDoublev);
}

void local::GetPointerv(GlContext& context, GLenum pname, void** params) {
  void* value = &context;
  encode::GetPointerv(context, pname, &value);
  if (value == &context || params == nullptr) return;
  const CommandStream::DebugCallback& callback = context.stream.debug_callback();
  switch (pname) {
    case GL_FEEDBACK_BUFFER_POINTER: value = context.feedback_buffer.data(); break;
    case GL_SELECTION_BUFFER_POINTER: value = context.select_buffer.data(); break;
    case GL_DEBUG_CALLBACK_FUNCTION: value = reinterpret_cast<void*>(callback.function); break;
    case GL_DEBUG_CALLBACK_USER_PARAM: value = const_cast<void*>(callback.user); break;
    default: break;
  }
  *params = value;
}

}  // namespace glrelay::client
