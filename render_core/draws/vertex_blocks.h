// The pieces of client arrays that a context has been sent, by the numbers that the client gave them.
#pragma once

#include <vector>

#include "proto/vertices/vertex_use.h"
#include "proto/wire/draw_command.h"
#include "proto/wire/own_commands.h"
#include "render_core/driver/scratch.h"

namespace glrelay::render {

struct VertexBlock {
  uint32_t stride = 0;
  uint32_t width = 0;
  std::vector<proto::VertexRun> runs;
  std::vector<std::byte> data;  // The runs' bytes one after another, and some slack.
  uint64_t data_bytes = 0;

  uint64_t cost() const { return data_bytes + sizeof(proto::VertexRun) * runs.size(); }
  bool covers(proto::IndexRange elements) const;
  // Where element 0 would be if the whole array were here. Only what covers() accepts may be read from it.
  uint64_t origin(Scratch& scratch) const;
};

class VertexBlocks {
 public:
  void store(const proto::own::VertexBlock& header, proto::Reader& command);
  // Throws ProtocolError if there is no such block.
  const VertexBlock& at(uint32_t number) const;
  // The bytes of the draw's indices or indirect parameters, if it brings any.
  std::optional<proto::Bytes> plain_bytes(const proto::Draw& draw, GLenum array) const;
  void end_draw();

 private:
  std::vector<VertexBlock> blocks_;
  uint64_t cached_bytes_ = 0;
  uint32_t transient_end_ = 0;
};

}  // namespace glrelay::render
