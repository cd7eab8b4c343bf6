#include "render_core/draws/draw_sources.h"

#include "proto/sizes/value_counts.h"

namespace glrelay::render {
namespace {

using proto::Opcode;

void expect_within(proto::Bytes block, uint64_t offset, uint64_t size) {
  if (offset > block.size() || size > block.size() - offset)
    throw proto::ProtocolError("it reads past the end of its block");
}

}  // namespace

DrawSources::DrawSources(DriverContext& context, DrawState& draws, proto::Draw& draw)
    : context_(context), draws_(draws), draw_(draw) {
  GLuint object = 0;
  const bool uses_element_array = draw.has(proto::kUsesElementArray);
  if (uses_element_array) {
    const proto::ElementArray& elements = draws.element_array();
    if (context.api() != Api::kCompatibility || elements.enabled == 0) throw DrawRefused{};
    object = elements.object;
    draw.form = draw.has(proto::kHasRange) ? Opcode::DrawRangeElements : Opcode::DrawElements;
    draw.type = elements.type;
    draw.offset = object != 0 ? elements.address : 0;
  }
  if (!draw.reads_arrays()) return;

  if (draw.has(proto::kIndirect)) {
    if (DriverContext::integer(GL_DRAW_INDIRECT_BUFFER_BINDING) == 0) {
      indirect_ = draws.blocks.plain_bytes(draw, GL_DRAW_INDIRECT_BUFFER);
      if (!indirect_ || context.api() != Api::kCompatibility || draw.has(proto::kHasCountOffset))
        throw DrawRefused{};
      expect_within(*indirect_, draw.offset, draw.indirect_bytes());
    }
  } else if (object == 0) {
    indices_ = draws.blocks.plain_bytes(draw, GL_ELEMENT_ARRAY_ATI);
  }
  if (!draw.has(proto::kIndexed)) return;

  index_bytes_ = proto::index_bytes(draw.type);
  if (indices_) {
    if (!draw.has(proto::kHasParts)) expect_within(*indices_, draw.offset, uint64_t{index_bytes_} * draw.count);
    for (const proto::DrawPart& part : draw.parts)
      expect_within(*indices_, part.offset, uint64_t{index_bytes_} * part.count);
    element_buffer_.emplace(GL_ELEMENT_ARRAY_BUFFER, 0);
  } else if (context.group->object_buffers.find(object) != nullptr) {
    element_buffer_.emplace(GL_ELEMENT_ARRAY_BUFFER, ObjectBuffers::name_of(object));
  } else if (uses_element_array || DriverContext::integer(GL_ELEMENT_ARRAY_BUFFER_BINDING) == 0) {
    const auto has_indices = [](const proto::DrawPart& part) { return part.count > 0; };
    if (!draw.has(proto::kHasParts) || std::ranges::any_of(draw.parts, has_indices)) throw DrawRefused{};
  }
}

DrawSources::~DrawSources() {
  if (!indirect_buffer_) return;
  indirect_buffer_.reset();
  const GLuint borrowed = ObjectBuffers::name_of(0);
  gl.DeleteBuffers(1, &borrowed);
}

std::byte* DrawSources::read_buffer(GLenum target, uint64_t offset, uint64_t size) {
  const uint64_t buffer_size = buffer_parameter(context_, target, GL_BUFFER_SIZE);
  if (offset > buffer_size || size > buffer_size - offset) throw DrawRefused{};
  std::byte* copy = context_.scratch.take(size);
  const auto start = static_cast<GLintptr>(offset);
  const auto length = static_cast<GLsizeiptr>(size);
  const bool read = context_.quietly([&] {
    if (context_.api() != Api::kGles) return gl.GetBufferSubData(target, start, length, copy);
    if (const void* mapped = gl.MapBufferRange(target, start, length, GL_MAP_READ_BIT)) {
      std::memcpy(copy, mapped, size);
      gl.UnmapBuffer(target);
    }
  });
  if (!read) throw DrawRefused{};
  return copy;
}

void DrawSources::add_list(uint64_t offset, uint32_t count, uint32_t base_vertex) {
  if (count == 0) return;
  if (!draw_.has(proto::kIndexed)) {
    lists_.push_back({nullptr, count, static_cast<uint32_t>(offset) + draws_.base});
    return;
  }
  // Drivers round an offset into a buffer down to a whole index.
  const void* indices = indices_ ? indices_->data() + offset
                                 : read_buffer(GL_ELEMENT_ARRAY_BUFFER, offset, uint64_t{index_bytes_} * count);
  if (!indices_ && offset % index_bytes_ != 0) throw DrawRefused{};
  lists_.push_back({indices, count, base_vertex + draws_.base});
}

void DrawSources::resolve_indirect() {
  if (draw_.has(proto::kHasCountOffset)) {
    if (context_.integer_if_known(GL_PARAMETER_BUFFER_BINDING) == 0) throw DrawRefused{};
    uint32_t count = 0;
    std::memcpy(&count, read_buffer(GL_PARAMETER_BUFFER, draw_.count_offset, 4), 4);
    draw_.draw_count = static_cast<int32_t>(std::min<uint32_t>(count, draw_.draw_count));
    if (count == 0) return;
  }
  const std::byte* items = indirect_
                               ? indirect_->data() + draw_.offset
                               : read_buffer(GL_DRAW_INDIRECT_BUFFER, draw_.offset, draw_.indirect_bytes());
  for (int32_t i = 0; i < draw_.draw_count; ++i) {
    const auto [count, instances, offset, base_vertex, base_instance] = draw_.indirect_item(items, i);
    if (count > 0 && instances > 0) {
      add_list(offset, count, base_vertex);
      instances_.push_back({base_instance, instances});
    }
    std::vector<uint32_t>& out = rebased_indirect_;
    draw_.has(proto::kIndexed)
        ? out.insert(out.end(), {count, instances, static_cast<uint32_t>(offset / index_bytes_),
                                 base_vertex + draws_.base, base_instance})
        : out.insert(out.end(), {count, instances, static_cast<uint32_t>(offset) + draws_.base, base_instance});
  }
}

void DrawSources::resolve() {
  if (draw_.has(proto::kIndexed)) restart_ = read_restart(context_).index_for(index_bytes_);
  if (draw_.has(proto::kIndirect)) return resolve_indirect();
  instances_.push_back({draw_.base_instance, static_cast<uint32_t>(draw_.instances)});
  if (!draw_.has(proto::kHasParts))
    add_list(draw_.has(proto::kIndexed) ? draw_.offset : draw_.first, draw_.count, draw_.base_vertex);
  for (const proto::DrawPart& part : draw_.parts) add_list(part.offset, part.count, part.base_vertex);
}

void DrawSources::add_base_to_indirect() {
  const proto::Bytes bytes = std::as_bytes(std::span(rebased_indirect_));
  draw_.offset = 0;
  draw_.stride = 0;
  if (indirect_) {
    indirect_ = bytes;
    return;
  }
  indirect_buffer_.emplace(GL_DRAW_INDIRECT_BUFFER, ObjectBuffers::name_of(0));
  gl.BufferData(GL_DRAW_INDIRECT_BUFFER, static_cast<GLsizeiptr>(bytes.size()), bytes.data(), GL_STREAM_DRAW);
}

}  // namespace glrelay::render
