// Sends a draw, after those parts of the program's own arrays that it uses and the server does not have yet.
#pragma once

#include "client_lib/gl/vertices/block_cache.h"
#include "client_lib/gl/vertices/own_vertex_use.h"
#include "client_lib/memory/trust.h"
#include "proto/vertices/vertex_use.h"
#include "proto/wire/draw_command.h"

namespace glrelay::client {

class VertexSender {
 public:
  VertexSender(const ContextInfo& info, Given& given, CommandStream& stream)
      : info_(info), given_(given), pointers_(given.pointers), stream_(stream) {}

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
    // The start and the end of each array's part of an element. Empty if they leave no gap.
    std::span<const std::pair<uint32_t, uint32_t>> parts = {};
  };

  void send_sources(proto::Draw& draw);
  // Says whether the indices are here, and not on the server.
  bool send_indices(proto::Draw& draw);
  const std::byte* send_plain(GLenum array, const std::byte* data, uint64_t count, uint32_t item_bytes,
                              GLenum type);
  bool find_use(const proto::Draw& draw);
  bool ask_use(const proto::Draw& draw);
  void send_arrays(const proto::VertexArrays& arrays, bool probe);
  std::optional<uint32_t> send_block(Block block, std::span<const proto::VertexRun> runs, bool probe);
  void write_without_gaps(const Block& block, proto::Bytes bytes);
  bool refuses() { return is_refused_ = given_.trust.refuses_excess(stream_.cause.call); }
  // By the word of the program, or of the server.
  bool is_bound(GLenum target);

  const ContextInfo& info_;
  Given& given_;
  Pointers& pointers_;
  CommandStream& stream_;
  BlockCache cache_;
  OwnVertexUse use_{given_};
  uint32_t next_transient_ = 0;
  bool too_large_ = false;
  bool is_incomplete_ = false;
  // It would use memory that the program has not given, or may not have.
  bool is_refused_ = false;
  const std::byte* indices_ = nullptr;
  const std::byte* indirect_ = nullptr;
  std::span<const proto::VertexRun> vertices_;
  std::span<const proto::VertexRun> instances_;

  // Kept between draws for their memory.
  std::vector<proto::ArrayInfo> infos_;
  std::vector<std::byte> joined_indices_;
  std::vector<proto::VertexRun> asked_instances_;
  std::vector<proto::VertexRun> asked_vertices_;
  std::vector<uint32_t> slots_;
  std::vector<std::pair<uint32_t, uint32_t>> block_parts_;
  std::vector<std::byte> elements_;
};

}  // namespace glrelay::client
