// Buffers, their mappings, and vertex arrays.
#include "proto/opcodes.h"
#include "proto/wire/byte_runs.h"
#include "proto/wire/own_commands.h"
#include "proto/wire/vertex_block.h"
#include "recording/history/follower.h"

namespace glrelay::recording {

ObjectPointer Follower::buffer_of(int64_t name, int64_t target) {
  if (is(name) || target != GL_ELEMENT_ARRAY_BUFFER) return object_or_bound(ObjectKind::kBuffer, name, target);
  const Slots& links = bound(ObjectKind::kVertexArray)->links;
  const auto found = links.find(kElements);
  if (found != links.end()) need(found->second.cause);
  return found != links.end() && found->second.object ? found->second.object
                                                      : default_object(ObjectKind::kBuffer, target);
}

void Follower::bind_buffer(int64_t target, int64_t name) {
  if (target == GL_ELEMENT_ARRAY_BUFFER) return bind_elements(bound(ObjectKind::kVertexArray), name);
  bind(ObjectKind::kBuffer, target, 0, name,
       target == GL_ARRAY_BUFFER                                            ? kClientArrays
       : target == GL_PIXEL_PACK_BUFFER || target == GL_PIXEL_UNPACK_BUFFER ? kClientPixels
                                                                            : kNever);
}

void Follower::bind_indexed(int64_t target, int64_t index, int64_t name) {
  const ObjectPointer buffer = bindable(ObjectKind::kBuffer, name);
  // That binding belongs to the transform feedback object, which is not followed.
  if (target == GL_TRANSFORM_FEEDBACK_BUFFER) return keep_now(), pin(buffer);
  put(context_->links, {kIndexedBinding, target, index}, kNever, buffer);
}

void Follower::define_buffer(const ObjectPointer& buffer) {
  unmap(buffer);
  put(change(buffer).definitions, kDefinition, kNever);
  buffer->bytes.clear();
}

void Follower::write_buffer(const ObjectPointer& buffer, int64_t offset, int64_t size) {
  need(change(buffer).definitions);
  buffer->bytes.write(offset, size, now());
}

void Follower::need_contents(const ObjectPointer& buffer, int64_t offset, int64_t size) {
  need(buffer->definitions);
  buffer->bytes.add_to(now(), offset, size);
  if (buffer->mapping) buffer->mapping->flushes.add_to(now(), offset, size);
}

void Follower::map() {
  const auto request = proto::Reader(command_.parameters).get<proto::own::MapBufferRange>();
  const bool is_named = request.naming != proto::BufferNaming::kTarget;
  const ObjectPointer buffer = buffer_of(is_named ? request.buffer : kNone, request.buffer);
  unmap(buffer);
  need(change(buffer).definitions);
  const Mapping& mapping = buffer->mapping.emplace(
      Mapping{now(), request.ranged != 0 ? request.offset : 0, request.ranged != 0 ? request.length : kNone});
  if (request.ranged == 0) return;
  if ((request.access & proto::kInvalidatingMap) != 0) write_buffer(buffer, mapping.offset, mapping.size);
  if ((request.access & GL_MAP_PERSISTENT_BIT) == 0) return;
  context_->shared->mapped.insert(buffer);
  // The server takes what the buffer holds now for what the client has.
  need_contents(buffer, mapping.offset, mapping.size);
}

// Null if it has none, and the command does nothing.
Mapping* Follower::mapping_of(const ObjectPointer& buffer) {
  if (!buffer || !buffer->mapping) return nullptr;
  need(change(buffer).mapping->cause);
  return &*buffer->mapping;
}

// One that another context has deleted goes on under its name where it is bound.
ObjectPointer Follower::mapped_buffer(int64_t name) {
  if (!context_->shared->objects.contains({static_cast<uint32_t>(ObjectKind::kBuffer), name})) give_up();
  return object(ObjectKind::kBuffer, name);
}

void Follower::write_mapping(int64_t name) {
  const ObjectPointer buffer = mapped_buffer(name);
  const Mapping* mapping = mapping_of(buffer);
  if (mapping == nullptr) return;
  proto::Reader runs(command_.parameters.subspan(sizeof(proto::own::WriteMapping)));
  proto::read_runs(runs, INT64_MAX - std::max<int64_t>(mapping->offset, 0),
                   [&](uint64_t at, proto::Bytes bytes) {
                     buffer->bytes.write(mapping->offset + static_cast<int64_t>(at), std::ssize(bytes), now());
                   });
}

void Follower::clear_mapping(int64_t name) {
  const ObjectPointer buffer = mapped_buffer(name);
  if (const Mapping* mapping = mapping_of(buffer)) write_buffer(buffer, mapping->offset, mapping->size);
}

void Follower::flush_mapping(const ObjectPointer& buffer, int64_t offset, int64_t size) {
  Mapping* mapping = mapping_of(buffer);
  if (mapping != nullptr && offset >= 0 && mapping->offset >= 0 && offset < INT64_MAX - mapping->offset)
    mapping->flushes.write(mapping->offset + offset, size, now());
}

void Follower::unmap(const ObjectPointer& buffer) {
  if (!buffer->mapping) return;
  buffer->mapping->cause.need(now());
  buffer->mapping->flushes.add_to(buffer->mapping->cause);
  buffer->mapping.reset();
  context_->shared->mapped.erase(buffer);
}

void Follower::read_mappings() {
  for (const ObjectPointer& buffer : context_->shared->mapped) need_all_of(buffer);
  context_->shared->mappings_read = now();
}

void Follower::set_array(const ObjectPointer& arrays, uint32_t family, int64_t a, int64_t b) {
  put(change(arrays).state, {family, a, b}, kClientArrays);
}

void Follower::enable_array(int64_t array) {
  set_array(bound(ObjectKind::kVertexArray), kClientArrayEnabled, array,
            array == GL_TEXTURE_COORD_ARRAY ? chosen(kClientUnit) : 0);
  // These two may be the context's.
  if (array == GL_PRIMITIVE_RESTART_NV || array == GL_ELEMENT_ARRAY_ATI)
    set_as(kClientArrayEnabled, kUnsure, array);
}

void Follower::point(int64_t a, int64_t b) {
  const ObjectPointer buffer = buffer_of(kNone, GL_ARRAY_BUFFER);
  put(change(bound(ObjectKind::kVertexArray)).links, {own_family(), a, b}, kClientArrays, buffer);
}

void Follower::bind_vertex_buffer(const ObjectPointer& arrays, int64_t index, int64_t name) {
  put(change(arrays).links, {kVertexBuffer, index}, kClientArrays, bindable(ObjectKind::kBuffer, name));
}

void Follower::bind_elements(const ObjectPointer& arrays, int64_t name) {
  put(change(arrays).links, kElements, kClientArrays, bindable(ObjectKind::kBuffer, name));
}

void Follower::fill_block(int64_t number) {
  Cause& block = context_->blocks[number];
  // The blocks that stay must not outgrow the server's room for them.
  if (block && number >= proto::kTransientBlocks) {
    const proto::own::VertexBlock none{static_cast<GLuint>(number), 0, 0, 0};
    block.need(ledger_.substitute(serial_, {command_.opcode, std::as_bytes(std::span(&none, 1))}));
  }
  block = now();
}

}  // namespace glrelay::recording
