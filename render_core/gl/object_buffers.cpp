// ATI_vertex_array_object's object buffers, which the server supplies.
#include "proto/sizes/value_counts.h"
#include "render_core/driver/bound_buffer.h"
#include "render_core/driver/client_address.h"
#include "render_core/gl/handlers.h"

namespace glrelay::render {
namespace {

bool fails(Context& context, bool condition, GLenum error) {
  if (condition) context.raise(error);
  return condition;
}

bool is_unavailable(Context& context) {
  return fails(context, context.api() != Api::kCompatibility || !context.outside_begin_end(),
               GL_INVALID_OPERATION);
}

const ObjectBuffers::Object* find_object(Context& context, GLuint id) {
  if (is_unavailable(context)) return nullptr;
  const ObjectBuffers::Object* object = context.group->object_buffers.find(id);
  fails(context, object == nullptr, GL_INVALID_VALUE);
  return object;
}

// The slot of an array that glEnableClientState takes, or kSlotCount for the element array.
std::optional<uint32_t> find_slot(Context& context, GLenum array) {
  if (is_unavailable(context)) return std::nullopt;
  if (array == GL_ELEMENT_ARRAY_ATI) return proto::kSlotCount;
  const GLuint unit =
      array == GL_TEXTURE_COORD_ARRAY ? Context::integer(GL_CLIENT_ACTIVE_TEXTURE) - GL_TEXTURE0 : 0;
  const std::optional<uint32_t> slot = proto::array_slot({array, unit});
  return fails(context, !slot || array == 0 || *slot == proto::kPointSize, GL_INVALID_ENUM) ? std::nullopt
                                                                                            : slot;
}

template <class T>
void get_object(Context& context, GLuint id, GLenum pname, T* params) {
  const ObjectBuffers::Object* object = find_object(context, id);
  if (object == nullptr) return;
  if (fails(context, pname != GL_OBJECT_BUFFER_SIZE_ATI && pname != GL_OBJECT_BUFFER_USAGE_ATI,
            GL_INVALID_ENUM))
    return;
  *params =
      static_cast<T>(pname == GL_OBJECT_BUFFER_SIZE_ATI ? object->size : static_cast<GLint>(object->usage));
}

template <class T>
void get_array(Context& context, GLenum array, GLenum pname, T* params) {
  const std::optional<uint32_t> slot = find_slot(context, array);
  if (!slot || fails(context, pname != GL_ARRAY_OBJECT_BUFFER_ATI && pname != GL_ARRAY_OBJECT_OFFSET_ATI,
                     GL_INVALID_ENUM))
    return;
  GLuint name = ObjectBuffers::name_of(context.draws.element_array().object);
  uint64_t offset = context.draws.element_array().address;
  if (*slot != proto::kSlotCount) {
    const proto::VertexArray state = read_array(context, *slot);
    name = state.buffer;
    offset = state.address;
  }
  const GLuint id = context.group->object_buffers.id_of(name);
  *params = static_cast<T>(pname == GL_ARRAY_OBJECT_BUFFER_ATI || id == 0 ? id : offset);
}

}  // namespace

GLuint handle::NewObjectBufferATI(Context& context, GLsizei size, const void* pointer, GLenum usage) {
  if (is_unavailable(context) ||
      fails(context, usage != GL_STATIC_ATI && usage != GL_DYNAMIC_ATI, GL_INVALID_ENUM) ||
      fails(context, size < 0, GL_INVALID_VALUE)) {
    return 0;
  }
  const GLuint id = context.group->object_buffers.next_id();
  if (fails(context, id == 0, GL_OUT_OF_MEMORY)) return 0;
  const GLuint name = ObjectBuffers::name_of(id);
  const bool made = context.succeeds([&] {
    const BoundBuffer bound(GL_ARRAY_BUFFER, name);
    gl.BufferData(GL_ARRAY_BUFFER, size, pointer, usage == GL_STATIC_ATI ? GL_STATIC_DRAW : GL_DYNAMIC_DRAW);
  });
  if (made) {
    context.group->object_buffers.add(id, {size, usage});
  } else {
    gl.DeleteBuffers(1, &name);
  }
  return made ? id : 0;
}

GLboolean handle::IsObjectBufferATI(Context& context, GLuint buffer) {
  return static_cast<GLboolean>(!is_unavailable(context) &&
                                context.group->object_buffers.find(buffer) != nullptr);
}

void handle::UpdateObjectBufferATI(Context& context, GLuint buffer, GLuint offset, GLsizei size,
                                   const void* pointer, GLenum preserve) {
  const ObjectBuffers::Object* object = find_object(context, buffer);
  if (object == nullptr ||
      fails(context, size < 0 || int64_t{offset} + size > object->size, GL_INVALID_VALUE) ||
      fails(context, preserve != GL_PRESERVE_ATI && preserve != GL_DISCARD_ATI, GL_INVALID_ENUM)) {
    return;
  }
  const BoundBuffer bound(GL_ARRAY_BUFFER, ObjectBuffers::name_of(buffer));
  if (pointer != nullptr) gl.BufferSubData(GL_ARRAY_BUFFER, offset, size, pointer);
}

void handle::FreeObjectBufferATI(Context& context, GLuint buffer) {
  if (find_object(context, buffer) == nullptr) return;
  hook::arrays_change(context);
  const GLuint name = ObjectBuffers::name_of(buffer);
  gl.DeleteBuffers(1, &name);
  context.group->object_buffers.remove(buffer);
}

void handle::ArrayObjectATI(Context& context, GLenum array, GLint size, GLenum type, GLsizei stride,
                            GLuint buffer, GLuint offset) {
  const std::optional<uint32_t> slot = find_slot(context, array);
  const ObjectBuffers::Object* object = slot ? find_object(context, buffer) : nullptr;
  if (object == nullptr || fails(context, offset > static_cast<GLuint>(object->size), GL_INVALID_VALUE)) return;
  if (*slot == proto::kSlotCount) {
    if (fails(context, size != 1 || stride != 0, GL_INVALID_VALUE) ||
        fails(context, proto::index_bytes(type) == 0, GL_INVALID_ENUM))
      return;
    proto::ElementArray& elements = context.draws.element_array();
    elements = {offset, buffer, type, elements.enabled};
    return;
  }
  // The driver judges what the pointer command takes as a parameter; the rest is fixed.
  const proto::ArrayTokens& tokens = proto::array_tokens(*slot);
  if (fails(context,
            (tokens.size == 0 && static_cast<uint32_t>(size) != tokens.fixed_size) ||
                (tokens.type == 0 && type != GL_UNSIGNED_BYTE),
            GL_INVALID_VALUE)) {
    return;
  }
  hook::arrays_change(context);
  proto::VertexArray format;
  format.size = size;
  format.type = type;
  format.stride = stride;
  const BoundBuffer bound(GL_ARRAY_BUFFER, ObjectBuffers::name_of(buffer));
  fails(context, !context.quietly([&] { set_array_pointer(*slot, format, as_pointer(offset)); }),
        GL_INVALID_VALUE);
}

void handle::GetObjectBufferfvATI(Context& context, GLuint buffer, GLenum pname, GLfloat* params) {
  get_object(context, buffer, pname, params);
}
void handle::GetObjectBufferivATI(Context& context, GLuint buffer, GLenum pname, GLint* params) {
  get_object(context, buffer, pname, params);
}
void handle::GetArrayObjectfvATI(Context& context, GLenum array, GLenum pname, GLfloat* params) {
  get_array(context, array, pname, params);
}
void handle::GetArrayObjectivATI(Context& context, GLenum array, GLenum pname, GLint* params) {
  get_array(context, array, pname, params);
}

}  // namespace glrelay::render
