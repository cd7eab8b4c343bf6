#include "client_lib/gl/vertices/own_vertex_use.h"

namespace glrelay::client {

bool OwnVertexUse::read(GivenBuffers::Name buffer, uint64_t offset, uint64_t size,
                        std::vector<std::byte>& out) {
  if (contents_ == Contents::kCopied) contents_ = given_.buffers.read(buffer, offset, size, out);
  return contents_ == Contents::kCopied;
}

void OwnVertexUse::add_list(const proto::Draw& draw, uint64_t offset, uint32_t count, uint32_t base_vertex) {
  if (count == 0) return;
  const uint32_t base = given_.pointers.element_base();
  if (!draw.has(proto::kIndexed))
    return lists_.push_back({nullptr, count, static_cast<uint32_t>(offset) + base});
  if (indices_ != nullptr) return lists_.push_back({indices_ + offset, count, base_vertex + base});
  if (contents_ != Contents::kCopied) return;
  const VertexObject& arrays = given_.pointers.last_object();
  const bool is_object = draw.has(proto::kUsesElementArray);
  const GivenBuffers::Name buffer =
      is_object ? GivenBuffers::object(arrays.element_array.object) : arrays.element_buffer.value();
  const uint64_t start = is_object ? arrays.element_array.address : offset;
  if (read(buffer, start, uint64_t{proto::index_bytes(draw.type)} * count, copied_indices_))
    return lists_.push_back({nullptr, count, base_vertex + base});
  if (contents_ == Contents::kUnknown && add_bounds(draw, buffer, start, count, base_vertex + base))
    contents_ = Contents::kCopied;
}

bool OwnVertexUse::add_bounds(const proto::Draw& draw, GivenBuffers::Name buffer, uint64_t offset,
                              uint32_t count, uint32_t bias) {
  std::optional<proto::IndexRange> range =
      given_.buffers.bounds(buffer, offset, count, proto::index_bytes(draw.type), restart_);
  if (!range && draw.has(proto::kHasRange)) range = {draw.start, draw.end};
  if (!range) return false;
  // A base vertex may be negative, and no vertex is.
  const auto vertex = [&](uint32_t index) { return int64_t{index} + static_cast<int32_t>(bias); };
  const int64_t first = std::max<int64_t>(vertex(range->min), 0);
  const int64_t last = std::min<int64_t>(vertex(range->max), proto::kMaxVertex);
  if (!range->empty() && first <= last)
    bounds_.push_back({nullptr, static_cast<uint32_t>(last - first + 1), static_cast<uint32_t>(first)});
  return true;
}

void OwnVertexUse::add_indirect(proto::Draw draw, const std::byte* items) {
  std::vector<std::byte> copy;
  if (draw.has(proto::kHasCountOffset)) {
    if (!read(given_.pointers.last_buffer(GL_PARAMETER_BUFFER), draw.count_offset, 4, copy)) return;
    draw.draw_count =
        static_cast<int32_t>(std::min<uint32_t>(proto::Reader(copy).get<uint32_t>(), draw.draw_count));
    copy.clear();
  }
  if (draw.draw_count == 0 || (items == nullptr && !read(given_.pointers.last_buffer(GL_DRAW_INDIRECT_BUFFER),
                                                         draw.offset, draw.indirect_bytes(), copy)))
    return;
  for (int32_t i = 0; i < draw.draw_count; ++i) {
    const proto::IndirectItem item = draw.indirect_item(items != nullptr ? items : copy.data(), i);
    if (item.count == 0 || item.instances == 0) continue;
    add_list(draw, item.offset, item.count, item.base_vertex);
    instances.push_back({item.base_instance, item.instances});
  }
}

OwnVertexUse::Contents OwnVertexUse::find(const proto::Draw& draw, const std::byte* indices,
                                          const std::byte* indirect) {
  contents_ = Contents::kCopied;
  indices_ = indices;
  lists_.clear();
  bounds_.clear();
  restart_ = draw.has(proto::kIndexed) ? given_.pointers.restart().index_for(proto::index_bytes(draw.type))
                                       : std::nullopt;
  instances.clear();
  copied_indices_.clear();
  const bool indexed = draw.has(proto::kIndexed);
  if (draw.has(proto::kIndirect)) {
    add_indirect(draw, indirect);
  } else {
    instances.push_back({draw.base_instance, static_cast<uint32_t>(draw.instances)});
    if (!draw.has(proto::kHasParts))
      add_list(draw, indexed ? draw.offset : draw.first, draw.count, draw.base_vertex);
    for (const proto::DrawPart& part : draw.parts) add_list(draw, part.offset, part.count, part.base_vertex);
  }
  if (contents_ != Contents::kCopied) return contents_;
  const uint32_t size = proto::index_bytes(draw.type);
  const std::byte* next = copied_indices_.data();
  for (proto::IndexList& list : lists_) {
    if (indexed && indices == nullptr) list.indices = std::exchange(next, next + uint64_t{size} * list.count);
  }
  // All of a draw's lists are in one buffer, so it has either kind.
  const proto::DrawIndices all{bounds_.empty() ? lists_ : bounds_, size, restart_};
  const proto::IndexRange range = proto::vertex_range(all);
  if (range.max > proto::kMaxVertex) return Contents::kMissing;  // The server raises the error.
  vertices = finder_.find(all, range);
  return contents_;
}

bool OwnVertexUse::has_all(std::span<const proto::VertexRun> runs) const {
  return std::ranges::all_of(runs, [&](proto::VertexRun run) {
    const auto next = std::ranges::upper_bound(vertices, run.first, {}, &proto::VertexRun::first);
    return next != vertices.begin() &&
           uint64_t{run.first} + run.count <= uint64_t{next[-1].first} + next[-1].count;
  });
}

}  // namespace glrelay::client
