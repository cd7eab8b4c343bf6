// Context state: the queries that need more than a rule, and the one capability that changes how calls are
// sent.
#include "client_lib/gl/entry_points.h"
#include "os/clock.h"
#include "proto/wire/byte_runs.h"

namespace glrelay::client {
namespace {

const GLubyte* as_gl(const std::string& text) { return reinterpret_cast<const GLubyte*>(text.c_str()); }

// `index` is negative for glGetString.
const GLubyte* ask_string(GlContext& context, GLenum name, int64_t index) {
  const auto known = context.strings.find({name, index});
  if (known != context.strings.end() && name != GL_PROGRAM_ERROR_STRING_ARB && !context.pointers.in_begin_end)
    return as_gl(known->second);
  expect_any_error(context.model);
  proto::Reader reply = context.stream.ask(own::GetString{name, index >= 0, static_cast<GLuint>(index)});
  if (reply.left() == 0) return nullptr;
  const std::string_view text = reply.text();
  std::string& kept = context.strings[{name, index}];
  if (name == GL_RENDERER) return as_gl(context.info.renderer);
  if (kept != text) kept = text;
  return as_gl(kept);
}

template <class T>
void get(GlContext& context, GLenum pname, T* data, void (*ask)(GlContext&, GLenum, T*)) {
  if (pname == GL_NUM_EXTENSIONS && context.has_state(pname) && !context.pointers.in_begin_end &&
      data != nullptr) {
    *data = static_cast<T>(std::is_same_v<T, GLboolean> ? 1 : context.info.extensions.size());
    return;
  }
  ask(context, pname, data);
}

// Across a far link the GPU's clock is read without a wait, and the client's own stands in between the
// readings.
void get_timestamp(GlContext& context, GLint64* data) {
  auto& clock = context.gpu_clock;
  const auto here = [] { return static_cast<int64_t>(os::now() * 1e9); };
  context.stream.poll();
  if (!clock.offset || !context.may_answer()) {
    GLint64 time = -1;
    encode::GetInteger64v(context, GL_TIMESTAMP, &time);
    if (time < 0) return;
    clock.offset = time - here();
  } else if (!std::exchange(clock.is_asking, true)) {
    context.stream.queue(proto::Opcode::GetInteger64v, GLenum{GL_TIMESTAMP}, uint32_t{0});
    context.stream.defer([&clock, here](proto::Bytes bytes) {
      proto::Reader reply(bytes);
      // The reading is older than it seems, so it can only show that the GPU's clock is ahead.
      proto::read_runs(reply, sizeof(int64_t), [&](uint64_t /*at*/, proto::Bytes run) {
        clock.offset = std::max(*clock.offset, proto::Reader(run).get<int64_t>() - here());
      });
      clock.is_asking = false;
    });
  }
  *data = clock.last = std::max(clock.last + 1, *clock.offset + here());
}

}  // namespace

const GLubyte* local::GetString(GlContext& context, GLenum name) {
  if (context.pointers.in_begin_end) return ask_string(context, name, -1);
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
  if (name != GL_EXTENSIONS || context.pointers.in_begin_end || !context.has_state(GL_NUM_EXTENSIONS))
    return ask_string(context, name, index);
  if (index < context.info.extensions.size()) return as_gl(context.info.extensions[index]);
  context.raise(GL_INVALID_VALUE);
  return nullptr;
}

void local::GetBooleanv(GlContext& context, GLenum pname, GLboolean* data) {
  get(context, pname, data, encode::GetBooleanv);
}
void local::GetIntegerv(GlContext& context, GLenum pname, GLint* data) {
  get(context, pname, data, encode::GetIntegerv);
}
void local::GetInteger64v(GlContext& context, GLenum pname, GLint64* data) {
  if (pname == GL_TIMESTAMP && data != nullptr && context.link()->skips_waits())
    return get_timestamp(context, data);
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

void track::Enable(GlContext& context, GLenum cap) {
  if (cap == GL_DEBUG_OUTPUT_SYNCHRONOUS) context.stream.set_debug_synchronous(true);
}

void track::Disable(GlContext& context, GLenum cap) {
  if (cap == GL_DEBUG_OUTPUT_SYNCHRONOUS) context.stream.set_debug_synchronous(false);
}

}  // namespace glrelay::client
