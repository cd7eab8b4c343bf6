// Sends a draw, after those parts of the program's own arrays that it uses and the server does not have yet.
#pragma once

#include "client_lib/draws/block_cache.h"
#include "client_lib/mirror/state_mirror.h"
#include "proto/vertices/vertex_use.h"
#include "proto/wire/draw_command.h"

namespace glrelay::client {

class VertexSender {
 public:
  VertexSender(const ContextInfo& info, StateMirror& mirror, CommandStream& stream)
      : info_(info), mirror_(mirror), stream_(stream) {}

  // The draw's offsets are still the program's pointers. A multi-draw's lists are in `parts`.
  // False if the server may refuse the draw for what it has been given, or not given.
  bool send(proto::Draw draw);

  std::vector<proto::DrawPart> parts;

 private:
  // Arrays that are interleaved, or one that stands alone.
  struct Block {
    uint64_t address;
    uint32_t stride;
    uint32_t width;
  };

  void send_sources(proto::Draw& draw);
  // Says whether the indices are here, and not on the server.
  bool send_indices(proto::Draw& draw);
  const void* send_plain(GLenum array, const void* data, uint64_t count, uint32_t item_bytes, GLenum type);
  bool find_use(const proto::Draw& draw, bool known_here);
  void send_arrays(const proto::VertexArrays& arrays, bool probe);
  std::optional<uint32_t> send_block(Block block, std::span<const proto::VertexRun> runs, bool probe);

  const ContextInfo& info_;
  StateMirror& mirror_;
  CommandStream& stream_;
  BlockCache cache_;
  proto::VertexRunFinder finder_;
  uint32_t next_transient_ = 0;
  bool too_large_ = false;
  bool is_incomplete_ = false;
  const std::byte* indices_ = nullptr;
  std::span<const proto::VertexRun> vertices_;

  // Kept between draws for their memory.
  std::vector<proto::ArrayInfo> infos_;
  std::vector<std::byte> joined_indices_;
  std::vector<proto::IndexList> lists_;
  std::vector<proto::VertexRun> instances_;
  std::vector<proto::VertexRun> asked_vertices_;
  std::vector<uint32_t> slots_;
};

}  // namespace glrelay::client
