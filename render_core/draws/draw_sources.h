// Finds a draw's indices and indirect parameters, in its blocks or in buffers, and what they refer to.
#pragma once

#include "proto/vertices/vertex_use.h"
#include "proto/wire/draw_command.h"
#include "render_core/draws/draw_state.h"
#include "render_core/driver/bound_buffer.h"

namespace glrelay::render {

// Every method throws DrawRefused if something lies outside its buffer.
class DrawSources {
 public:
  // An element array draw becomes the glDrawElements that it stands for.
  DrawSources(DriverContext& context, DrawState& draws, proto::Draw& draw);

  // What to add to the draw's offsets to get the driver's pointers.
  uint64_t index_origin() const { return indices_ ? reinterpret_cast<uint64_t>(indices_->data()) : 0; }
  uint64_t indirect_origin() const { return indirect_ ? reinterpret_cast<uint64_t>(indirect_->data()) : 0; }

  // Reads whatever is in buffers. Needed before the rest.
  void resolve();
  proto::DrawIndices indices() const { return {lists_, index_bytes_, restart_}; }
  std::span<const proto::VertexRun> instances() const { return instances_; }
  // Points an indirect draw at a copy of its parameters with the MESAX base added.
  void add_base_to_indirect();

  DrawSources(const DrawSources&) = delete;
  DrawSources& operator=(const DrawSources&) = delete;
  ~DrawSources();

 private:
  std::byte* read_buffer(GLenum target, uint64_t offset, uint64_t size);
  void add_list(uint64_t offset, uint32_t count, uint32_t base_vertex);
  void resolve_indirect();

  DriverContext& context_;
  DrawState& draws_;
  proto::Draw& draw_;
  uint32_t index_bytes_ = 0;
  std::optional<proto::Bytes> indices_;
  std::optional<proto::Bytes> indirect_;
  std::optional<BoundBuffer> element_buffer_;
  std::optional<BoundBuffer> indirect_buffer_;
  std::optional<uint32_t> restart_;
  std::vector<proto::IndexList> lists_;
  std::vector<proto::VertexRun> instances_;
  std::vector<uint32_t> rebased_indirect_;
};

}  // namespace glrelay::render
