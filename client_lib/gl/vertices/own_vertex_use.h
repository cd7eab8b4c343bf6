// Which vertices and instances a draw uses, worked out from nothing but what the program has given.
#pragma once

#include "client_lib/memory/given.h"
#include "proto/vertices/vertex_use.h"
#include "proto/wire/draw_command.h"

namespace glrelay::client {

class OwnVertexUse {
 public:
  using Contents = GivenBuffers::Contents;

  explicit OwnVertexUse(Given& given) : given_(given) {}

  // `indices` and `indirect` are in the program's memory, and null if the draw takes them from a buffer. Only
  // with kCopied are there results, which last until the next call.
  Contents find(const proto::Draw& draw, const std::byte* indices, const std::byte* indirect);
  bool has_all(std::span<const proto::VertexRun> runs) const;

  std::span<const proto::VertexRun> vertices;
  std::vector<proto::VertexRun> instances;

 private:
  // Each keeps the worst that has come of reading a buffer.
  bool read(GivenBuffers::Name buffer, uint64_t offset, uint64_t size, std::vector<std::byte>& out);
  void add_list(const proto::Draw& draw, uint64_t offset, uint32_t count, uint32_t base_vertex);
  // For indices of which there is no copy: adds all the vertices between their least and their greatest.
  bool add_bounds(const proto::Draw& draw, GivenBuffers::Name buffer, uint64_t offset, uint32_t count,
                  uint32_t bias);
  void add_indirect(proto::Draw draw, const std::byte* items);

  Given& given_;
  Contents contents_ = Contents::kCopied;
  const std::byte* indices_ = nullptr;
  std::optional<uint32_t> restart_;
  // There are lists of which only the bounds are known.
  std::vector<proto::IndexList> bounds_;
  proto::VertexRunFinder finder_;
  std::vector<proto::IndexList> lists_;
  std::vector<std::byte> copied_indices_;
};

}  // namespace glrelay::client
