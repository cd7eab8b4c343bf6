// Buffers: their storage, their mappings, and the pixels that pass through them.
#include "client_lib/answers/rules/words.h"

namespace glrelay::client::rules {
namespace {

Slot new_identity() { return Slot::known_by(Signature::unique()); }

// A storage slot's value.
constexpr size_t kSize = 0;
constexpr size_t kIdentity = 1;
constexpr size_t kIsReadable = 2;

bool is_within(const Slot& storage, int64_t offset, int64_t size) {
  return storage.has_value && offset >= 0 && size >= 0 &&
         static_cast<double>(offset) + static_cast<double>(size) <= storage.value[kSize];
}

void transfer(Prediction& call, GLenum target, const void* pointer, uint64_t bytes) {
  // A display list has its own copy of the pixels.
  if (call.is_replaying()) return;
  const BufferUse buffer = buffer_of(call, kNone, target, false);
  call.depend(pointer != nullptr);
  if (buffer.name == 0) return;
  call.depend(address_of(pointer) % 16);
  if (bytes == 0) call.doubt();
  within(call, buffer, static_cast<int64_t>(address_of(pointer)), static_cast<int64_t>(bytes));
}

proto::PixelStore pixel_store(Prediction& call, Pointers::Store which, bool with_blocks = false) {
  const proto::PixelStore store = call.model.pointers.store(which);
  if (call.model.pointers.is_disputed(which, with_blocks)) throw Unpredictable();
  return store;
}

}  // namespace

BufferUse buffer_of(Prediction& call, int64_t name, int64_t target, bool is_ext) {
  call.depend(target);
  const auto its_name = static_cast<GLuint>(name != kNone ? name : bound_buffer(call, target));
  Record& record =
      is_ext && name != kNone ? find_or_make(call, kBuffer, its_name) : find_object(call, kBuffer, its_name);
  // Another context has deleted it, and it lives on here.
  if (name == kNone && its_name != 0 && call.read(record, kExists).is_zero()) throw Unpredictable();
  return {record, its_name};
}

void mapped_state(Prediction& call, const BufferUse& buffer) {
  call.depend(call.model.group.mappings.mapping(buffer.name).first);
}

void exactly(Prediction& call, const BufferUse& buffer) {
  call.depend(depend_on(call, buffer.record, kStorage).value[kSize]);
  mapped_state(call, buffer);
}

void within(Prediction& call, const BufferUse& buffer, int64_t offset, int64_t size) {
  const Slot& storage = depend_on(call, buffer.record, kStorage);
  // Whether the range meets the mapping may matter.
  const GLbitfield access = call.model.group.mappings.mapping(buffer.name).first;
  if (access != 0 && (access & GL_MAP_PERSISTENT_BIT) == 0) call.doubt();
  call.depend(access);
  is_within(storage, offset, size) ? call.depend(size == 0) : call.depend(offset, size, storage.value[kSize]);
}

void copyable(Prediction& call, const BufferUse& from, const BufferUse& to, int64_t from_offset,
              int64_t to_offset, int64_t size) {
  within(call, from, from_offset, size);
  within(call, to, to_offset, size);
  call.depend(from.name == to.name && std::abs(static_cast<double>(from_offset) -
                                               static_cast<double>(to_offset)) < static_cast<double>(size));
}

void new_storage(Prediction& call, const BufferUse& buffer, int64_t size) {
  depend_on(call, buffer.record, kImmutable);
  signs(call, size);
  // It may not fit in memory.
  if (size > int64_t{1} << 28) call.doubt();
}

void set_storage(Prediction& call, const BufferUse& buffer, int64_t size, const void* data, GLenum use,
                 bool is_immutable) {
  if (buffer.name == 0) return;
  const Slot contents = new_identity();
  const bool is_readable = !is_immutable || (use & GL_MAP_READ_BIT) != 0;
  call.write(buffer.record, kStorage,
             {Signature::of(use, is_immutable),
              true,
              {static_cast<double>(size), static_cast<double>(contents.signature.bits() >> 12),
               is_readable ? 1.0 : 0.0}});
  call.write(buffer.record, kImmutable, is_immutable ? Slot::holding(1) : Slot());
  call.write(buffer.record, kContents, contents);
  call.write(buffer.record, kDefinedEnd, Slot::holding(data != nullptr ? size : 0));
}

void write_buffer(Prediction& call, const BufferUse& buffer, int64_t offset, int64_t size, const void* data) {
  if (buffer.name == 0) return;
  Mappings& mappings = call.model.group.mappings;
  const uint64_t contents = call.read(buffer.record, kContents).signature.bits();
  const bool is_followed =
      call.is_sure() && data != nullptr &&
      mappings.follow_write(buffer.name, contents, offset,
                            {static_cast<const std::byte*>(data), static_cast<size_t>(size)});
  if (!is_followed) call.write(buffer.record, kContents, new_identity());
  if (const Slot& end = call.read(buffer.record, kDefinedEnd); end.has_value)
    call.write(buffer.record, kDefinedEnd,
               Slot::holding(std::max(end.value[0], static_cast<double>(offset) + static_cast<double>(size))));
  mappings.watch(buffer.name);
}

void written_by_gl(Prediction& call, GLuint name) {
  if (name == 0) return;
  call.write(call.model.shared->find_or_add(kBuffer, name), kGlWrites, Slot::holding(1));
  call.model.group.mappings.watch(name);
}

void bind_buffer(Prediction& call, GLenum target, GLuint name) {
  make_object(call, kBuffer, name);
  if (target == GL_QUERY_BUFFER) written_by_gl(call, name);
}

void binding_index(Prediction& call, GLenum target, GLuint index) {
  call.depend(target);
  if (target == GL_TRANSFORM_FEEDBACK_BUFFER) feedback_state(call);
  below(call, index,
        target == GL_UNIFORM_BUFFER          ? GL_MAX_UNIFORM_BUFFER_BINDINGS
        : target == GL_SHADER_STORAGE_BUFFER ? GL_MAX_SHADER_STORAGE_BUFFER_BINDINGS
                                             : GL_NONE);
}

void binding_range(Prediction& call, GLenum target, int64_t offset, int64_t size) {
  const GLint alignment =
      call.model.limit(target == GL_UNIFORM_BUFFER ? GL_UNIFORM_BUFFER_OFFSET_ALIGNMENT
                                                   : GL_SHADER_STORAGE_BUFFER_OFFSET_ALIGNMENT);
  call.depend(offset >= 0, offset % 4, alignment > 0 ? offset % alignment : offset, size <= 0,
              target == GL_TRANSFORM_FEEDBACK_BUFFER ? size % 4 : 0);
}

void bind_indexed(Prediction& call, GLenum target, GLuint index, GLuint name, int64_t offset, int64_t size) {
  make_object(call, kBuffer, name);
  if (target != GL_UNIFORM_BUFFER) written_by_gl(call, name);
  if (target == GL_TRANSFORM_FEEDBACK_BUFFER) return set_feedback_buffer(call, index, name != 0);
  Slot binding = name != 0 ? Slot::holding(name, offset, size) : Slot();
  if (name != 0) binding.more = call.model.shared->find_or_add(kBuffer, name).shared_from_this();
  call.write(*call.model.state, field(Family::kIndexed, target, index), std::move(binding));
}

void bind_several(Prediction& call, GLenum target, GLuint first, GLsizei count, const GLuint* names) {
  for (GLsizei i = 0; i < count && i <= 0xFFFF; ++i) {
    if (target != GL_UNIFORM_BUFFER && names != nullptr) written_by_gl(call, names[i]);
    call.write(*call.model.state, field(Family::kIndexed, target, first + i), Slot::unknown());
  }
  if (target == GL_TRANSFORM_FEEDBACK_BUFFER) set_feedback_buffer(call, 0, std::nullopt);
}

MapForesight foresee(Prediction& call, Record& buffer) {
  const Slot& storage = call.read(buffer, kStorage);
  const Slot& end = call.read(buffer, kDefinedEnd);
  return {
      .succeeds = call.is_sure() && storage.has_value,
      .storage = storage.has_value ? static_cast<uint64_t>(storage.value[kIdentity]) : storage.signature.bits(),
      .contents = call.read(buffer, kContents).signature.bits(),
      .size = static_cast<uint64_t>(std::clamp(storage.value[kSize], 0.0, 1e18)),
      .defined_end = end.has_value ? static_cast<uint64_t>(std::clamp(end.value[0], 0.0, 1e18)) : UINT64_MAX,
      .gl_writes = !call.read(buffer, kGlWrites).is_zero()};
}

void mappable(Prediction& call, const BufferUse& buffer, int64_t offset, int64_t length) {
  within(call, buffer, offset, length);
  // The call is sure only if none of this is in doubt.
  foresee(call, buffer.record);
}

void within_mapping(Prediction& call, const BufferUse& buffer, int64_t offset, int64_t length) {
  const auto [access, mapped] = call.model.group.mappings.mapping(buffer.name);
  call.depend(access, offset >= 0, length >= 0,
              static_cast<double>(offset) + static_cast<double>(length) > static_cast<double>(mapped));
}

void get_buffer_parameter(Prediction& call, const BufferUse& buffer, GLenum pname, Output output) {
  const Slot& storage = depend_on(call, buffer.record, kStorage);
  call.depend(pname, output.type);
  if (pname == GL_BUFFER_MAPPED) return mapped_state(call, buffer);
  if (pname == GL_BUFFER_SIZE && !(storage.has_value && answer_with(call, output, storage.value[kSize])))
    return call.depend(storage.value[kSize]);
  if (!is_any(pname, {GL_BUFFER_SIZE, GL_BUFFER_USAGE, GL_BUFFER_IMMUTABLE_STORAGE, GL_BUFFER_STORAGE_FLAGS}))
    call.doubt();
}

void unpack(Prediction& call, ImageSize size, GLenum format, GLenum type, const void* pixels) {
  const bool is_in_buffer = !call.is_replaying() && bound_buffer(call, GL_PIXEL_UNPACK_BUFFER) != 0;
  signs(call, size.width, size.height, size.depth);
  transfer(
      call, GL_PIXEL_UNPACK_BUFFER, pixels,
      is_in_buffer ? proto::pixel_layout(pixel_store(call, Pointers::kUnpack), size, format, type).end() : 0);
}

void unpack_compressed(Prediction& call, const void* data, GLsizei bytes) {
  call.depend(bytes);
  if (!call.is_replaying() && pixel_store(call, Pointers::kUnpack, true).block_size != 0) call.doubt();
  transfer(call, GL_PIXEL_UNPACK_BUFFER, data, std::max(bytes, 0));
}

void readable(Prediction& call, ImageSize size, GLenum format, GLenum type, const void* pixels) {
  // The program waits for these anyway.
  if (bound_buffer(call, GL_PIXEL_PACK_BUFFER) == 0) return call.doubt();
  read_source(call);
  fits_pack_buffer(call, size, format, type, pixels);
}

void fits_pack_buffer(Prediction& call, ImageSize size, GLenum format, GLenum type, const void* pixels) {
  call.depend(format, type);
  signs(call, size.width, size.height);
  transfer(call, GL_PIXEL_PACK_BUFFER, pixels,
           proto::pixel_layout(pixel_store(call, Pointers::kPack), size, format, type).end());
}

void pack_something(Prediction& call) {
  write_buffer(call, buffer_of(call, kNone, GL_PIXEL_PACK_BUFFER, false), 0, INT64_MAX, nullptr);
}

void pack_pixels(Prediction& call) {
  ContextModel& model = call.model;
  const BufferUse buffer = buffer_of(call, kNone, GL_PIXEL_PACK_BUFFER, false);
  if (buffer.name == 0) return;
  const MapForesight foresight = foresee(call, buffer.record);
  const Slot& storage = call.read(buffer.record, kStorage);
  const bool may_push = storage.has_value && storage.value[kIsReadable] != 0 && !foresight.gl_writes &&
                        !model.may_be_in_begin_end();
  model.stream.poll();
  const std::optional<Mappings::Push> push =
      may_push ? model.group.mappings.expect_push(buffer.name, foresight) : std::nullopt;
  if (!push) return pack_something(call);
  // The contents keep their identity, since the push says what has changed.
  call.write(buffer.record, kDefinedEnd, Slot::holding(foresight.size));
  if (!model.fences_before_pushes) model.fences_before_pushes.emplace();
  model.fences_before_pushes->push_back(model.group.last_fence);
  model.stream.link().expect_large_reply();
  model.stream.queue(proto::own::PushPacked{push->wants_rest});
  model.stream.defer([&model, push](const Reply& reply) {
    model.fences_before_pushes->pop_front();
    model.group.mappings.take_push(*push, reply);
  });
  model.stream.flush();
}

}  // namespace glrelay::client::rules
