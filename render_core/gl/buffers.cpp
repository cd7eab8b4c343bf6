// Buffers. A mapping of the driver's stays on the server, and the client works on a copy of it.
#include "proto/wire/byte_runs.h"
#include "render_core/driver/bound_buffer.h"
#include "render_core/gl/handlers.h"

namespace glrelay::render {
namespace {

using proto::BufferNaming;

struct Mapping {
  std::byte* data = nullptr;
  uint64_t offset = 0;
  uint64_t length = 0;
  GLbitfield access = 0;
  // Where the buffer is bound, if it has no name any more.
  GLenum target = GL_NONE;
};

Mapping mapping_at(Context& context, GLenum target) {
  const auto get = [&](GLenum pname) { return buffer_parameter(context, target, pname); };
  void* data = nullptr;
  gl.GetBufferPointerv(target, GL_BUFFER_MAP_POINTER, &data);
  if (data == nullptr) return {};
  return {static_cast<std::byte*>(data), get(GL_BUFFER_MAP_OFFSET), get(GL_BUFFER_MAP_LENGTH),
          static_cast<GLbitfield>(get(GL_BUFFER_ACCESS_FLAGS))};
}

// The driver is asked each time: any context may have unmapped, replaced or deleted the buffer meanwhile. One
// that has been deleted lives on where it is bound or attached.
Mapping find_mapping(Context& context, GLuint name) {
  if (name == 0 || !context.outside_begin_end()) return {};
  for (const auto& [target, binding] : proto::kBufferTargets) {
    if (!context.group->has_deleted_buffers) break;
    if (context.integer_if_known(binding) != name) continue;
    if (Mapping mapping = mapping_at(context, target); mapping.data != nullptr)
      return mapping.target = target, mapping;
  }
  if (gl.IsBuffer(name) == GL_FALSE) return {};
  const BoundBuffer bound(GL_ARRAY_BUFFER, name);
  return mapping_at(context, GL_ARRAY_BUFFER);
}

NameMap& buffer_names(Context& context) { return context.names(proto::ObjectKind::kBuffer); }

void* map(Context& context, const own::MapBufferRange& request) {
  const auto& [naming, target_or_name, ranged, access, offset, length, kept] = request;
  const GLuint buffer =
      naming == BufferNaming::kTarget ? target_or_name : buffer_names(context).to_driver(target_or_name);
  switch (naming) {
    case BufferNaming::kTarget:
      return ranged != 0 ? gl.MapBufferRange(buffer, offset, length, access) : gl.MapBuffer(buffer, access);
    case BufferNaming::kName:
      return ranged != 0 ? gl.MapNamedBufferRange(buffer, offset, length, access)
                         : gl.MapNamedBuffer(buffer, access);
    case BufferNaming::kNameExt:
      return ranged != 0 ? gl.MapNamedBufferRangeEXT(buffer, offset, length, access)
                         : gl.MapNamedBufferEXT(buffer, access);
  }
  throw proto::ProtocolError("it names its buffer in an unknown way");
}

GLuint name_of(Context& context, const own::MapBufferRange& request) {
  if (request.naming != BufferNaming::kTarget) return buffer_names(context).to_driver(request.buffer);
  const size_t index = proto::buffer_target_index(request.buffer);
  return index < proto::kBufferTargets.size() ? Context::integer(proto::kBufferTargets[index].binding) : 0;
}

// What the mapped range holds. Reading a mapping that is only for writing is undefined, and on a GPU it is
// uncached memory, so the driver is asked for a copy. That may move the mapping.
proto::Bytes contents_of(Context& context, GLuint name, Mapping& mapping, std::vector<std::byte>& copy) {
  // Before OpenGL ES 3, a buffer has no other way out.
  if ((mapping.access & GL_MAP_READ_BIT) != 0 || context.description().has(kMapsPlainMemory) ||
      (context.api() == Api::kGles && !context.has_state(GL_COPY_WRITE_BUFFER_BINDING)))
    return {mapping.data, mapping.length};
  const GLenum target = mapping.target != GL_NONE ? mapping.target : GL_ARRAY_BUFFER;
  const BoundBuffer bound(target, name);
  const auto offset = static_cast<GLintptr>(mapping.offset);
  const auto length = static_cast<GLsizeiptr>(mapping.length);
  const bool is_in_the_way = (mapping.access & GL_MAP_PERSISTENT_BIT) == 0;
  copy.assign(mapping.length, {});
  if (is_in_the_way) gl.UnmapBuffer(target);
  if (context.api() != Api::kGles) {
    gl.GetBufferSubData(target, offset, length, copy.data());
  } else {
    const GLenum other = target == GL_COPY_WRITE_BUFFER ? GL_COPY_READ_BUFFER : GL_COPY_WRITE_BUFFER;
    GLuint readable = 0;
    gl.GenBuffers(1, &readable);
    {
      const BoundBuffer staging(other, readable);
      gl.BufferData(other, length, nullptr, GL_STREAM_READ);
      gl.CopyBufferSubData(target, other, offset, 0, length);
      if (const void* bytes = gl.MapBufferRange(other, 0, length, GL_MAP_READ_BIT))
        std::memcpy(copy.data(), bytes, copy.size());
      gl.UnmapBuffer(other);
    }
    gl.DeleteBuffers(1, &readable);
  }
  if (is_in_the_way)
    mapping.data = static_cast<std::byte*>(gl.MapBufferRange(target, offset, length, mapping.access));
  return copy;
}

// As the end of a reply, or else in shared memory.
void add_contents(Context& context, proto::Writer& reply, proto::Bytes contents) {
  std::byte* const lent = context.output().lend_for_reply(contents.size(), contents.size());
  lent != nullptr ? void(std::ranges::copy(contents, lent)) : reply.bytes(contents);
}

void note_indexed_binding(Context& context, GLenum target) {
  if (target != GL_UNIFORM_BUFFER) hook::draws_leave_traces(context);
}

}  // namespace

void handle::DeleteBuffers(Context& context, GLsizei n, const GLuint* buffers) {
  gl.DeleteBuffers(n, buffers);
  context.group->has_deleted_buffers = true;
  for (GLsizei i = 0; i < n && buffers != nullptr && !context.has_begun; ++i)
    context.group->mapping_twins.erase(buffers[i]);
}

void handle::BindBufferBase(Context& context, GLenum target, GLuint index, GLuint buffer) {
  note_indexed_binding(context, target);
  gl.BindBufferBase(target, index, buffer);
}

void handle::BindBufferRange(Context& context, GLenum target, GLuint index, GLuint buffer, GLintptr offset,
                             GLsizeiptr size) {
  note_indexed_binding(context, target);
  gl.BindBufferRange(target, index, buffer, offset, size);
}

void raw::MapBufferRange(Context& context, const own::MapBufferRange& command) {
  const GLuint name = map(context, command) != nullptr ? name_of(context, command) : 0;
  Mapping mapping = name != 0 ? find_mapping(context, name) : Mapping{};
  const bool is_invalidated = (mapping.access & proto::kInvalidatingMap) != 0;
  std::vector<std::byte> copy;
  const proto::Bytes contents =
      mapping.data != nullptr && !is_invalidated ? contents_of(context, name, mapping, copy) : proto::Bytes();
  proto::Writer& out = context.start_reply();
  if (mapping.data != nullptr) {
    own::MapBufferRange::Reply reply{mapping.offset,
                                     mapping.length,
                                     buffer_names(context).to_client(name),
                                     mapping.access,
                                     proto::MapContent::kFollows,
                                     0};
    if (is_invalidated) {
      // Both ends start from zeros, so that only what the program writes has to travel.
      std::memset(mapping.data, 0, mapping.length);
      reply.content = proto::MapContent::kZeros;
    } else if (command.kept != proto::ContentHash{} &&
               command.kept == proto::content_hash(contents.data(), contents.size())) {
      reply.content = proto::MapContent::kKept;
    }
    out.put(reply);
    if (reply.content == proto::MapContent::kFollows) add_contents(context, out, contents);
    // It is likely to hold the pixels that were last read into a buffer.
    if (command.naming == BufferNaming::kTarget && command.buffer == GL_PIXEL_PACK_BUFFER)
      context.output().reply_shape = context.last_packing.shape;
    context.group->mapping_twins.erase(name);
    if ((mapping.access & GL_MAP_PERSISTENT_BIT) != 0) {
      std::vector<std::byte>& twin = context.group->mapping_twins[name] = {contents.begin(), contents.end()};
      twin.resize(mapping.length);
    }
  }
  context.send_reply();
}

void raw::PushPacked(Context& context, const own::PushPacked& command) {
  constexpr GLenum kTarget = GL_PIXEL_PACK_BUFFER;
  proto::Writer& out = context.start_reply();
  if (context.output().is_replayed || !context.outside_begin_end() ||
      context.integer_if_known(GL_PIXEL_PACK_BUFFER_BINDING) == 0)
    return context.send_reply();
  context.quietly([&] {
    const uint64_t size = buffer_parameter(context, kTarget, GL_BUFFER_SIZE);
    uint64_t offset = std::min(context.last_packing.offset, size);
    uint64_t length = std::min(context.last_packing.size, size - offset);
    // Programs often map all of a buffer that is a little larger than the pixels.
    if (command.wants_rest != 0 && size - length <= length / 2) offset = 0, length = size;
    const void* contents = length != 0 ? gl.MapBufferRange(kTarget, static_cast<GLintptr>(offset),
                                                           static_cast<GLsizeiptr>(length), GL_MAP_READ_BIT)
                                       : nullptr;
    if (contents == nullptr) return;
    out.put(own::PushPacked::Reply{offset, length});
    add_contents(context, out, {static_cast<const std::byte*>(contents), length});
    gl.UnmapBuffer(kTarget);
  });
  context.output().reply_shape = context.last_packing.shape;
  context.send_reply();
}

void raw::MapAgain(Context& context, const own::MapAgain& command) {
  const Mapping mapping =
      map(context, command) != nullptr ? find_mapping(context, name_of(context, command)) : Mapping{};
  if ((mapping.access & proto::kInvalidatingMap) != 0) std::memset(mapping.data, 0, mapping.length);
}

void raw::WriteMapping(Context& context, const own::WriteMapping& command, proto::Reader& rest) {
  const GLuint name = buffer_names(context).to_driver(command.buffer);
  const Mapping mapping = find_mapping(context, name);
  if ((mapping.access & GL_MAP_WRITE_BIT) == 0) return;
  const auto twin = context.group->mapping_twins.find(name);
  const bool has_twin = twin != context.group->mapping_twins.end() && twin->second.size() == mapping.length;
  proto::read_runs(rest, mapping.length, [&](uint64_t at, proto::Bytes bytes) {
    std::memcpy(mapping.data + at, bytes.data(), bytes.size());
    if (has_twin) std::memcpy(twin->second.data() + at, bytes.data(), bytes.size());
  });
  rest.expect_end();
}

void raw::EndMapping(Context& context, const own::EndMapping& command) {
  const GLuint name = buffer_names(context).to_driver(command.buffer);
  const Mapping mapping = find_mapping(context, name);
  if (mapping.data == nullptr) return context.raise(GL_INVALID_OPERATION);
  const GLenum target = mapping.target != GL_NONE ? mapping.target : GL_ARRAY_BUFFER;
  const BoundBuffer bound(target, name);
  gl.UnmapBuffer(target);
  context.group->mapping_twins.erase(name);
}

void raw::ClearMapping(Context& context, const own::ClearMapping& command) {
  const GLuint name = buffer_names(context).to_driver(command.buffer);
  const Mapping mapping = find_mapping(context, name);
  if ((mapping.access & GL_MAP_WRITE_BIT) == 0) return;
  std::memset(mapping.data, 0, mapping.length);
  if ((mapping.access & GL_MAP_PERSISTENT_BIT) != 0)
    context.group->mapping_twins[name].assign(mapping.length, {});
}

void raw::IsMapped(Context& context, const own::IsMapped& command) {
  const bool mapped = find_mapping(context, buffer_names(context).to_driver(command.buffer)).data != nullptr;
  context.start_reply().put(own::IsMapped::Reply{mapped});
  context.send_reply();
}

void raw::ReadMappings(Context& context) {
  proto::Writer& out = context.start_reply();
  if (!context.outside_begin_end()) return context.send_reply();
  auto& twins = context.group->mapping_twins;
  std::vector<std::byte> copy;
  for (auto twin = twins.begin(); twin != twins.end();) {
    Mapping mapping = find_mapping(context, twin->first);
    if ((mapping.access & GL_MAP_PERSISTENT_BIT) == 0 || mapping.length != twin->second.size()) {
      twin = twins.erase(twin);
      continue;
    }
    out.put(buffer_names(context).to_client(twin->first));
    proto::RunWriter runs(out);
    proto::add_changes(runs, contents_of(context, twin->first, mapping, copy), twin->second.data(), 0, 0);
    ++twin;
  }
  context.send_reply();
}

}  // namespace glrelay::render
