#include "tests/fuzz/client/marked_memory.h"

#include <algorithm>
#include <cstdio>

#include "proto/command_table.h"
#include "proto/wire/framing.h"
#include "proto/wire/own_commands.h"
#include "proto/wire/packed_batch.h"

namespace glrelay::fuzz {
namespace {

// What os::Pages rounds its size up to.
constexpr size_t kStep = 65536;
constexpr size_t kBefore = 1024;
constexpr std::byte kMarkByte{MarkedMemory::kMark};

[[noreturn]] void fail(const char* what) {
  std::fprintf(stderr, "%s\n", what);
  std::abort();
}

// Where a command has only the program's own data, one byte tells. Anywhere else, it may be part of an address.
bool has_marks(const proto::Command& command) {
  proto::Reader in(command.parameters);
  const auto opcode = static_cast<proto::Opcode>(command.opcode);
  const bool is_block = opcode == proto::Opcode::VertexBlock;
  if (is_block) in.bytes(uint64_t{8} * in.get<proto::own::VertexBlock>().runs);
  proto::Bytes rest = in.bytes(in.left());
  // An offset that a step has given, which can hold any byte.
  if (rest.size() >= 8 && proto::Reader(rest.last(8)).get<uint64_t>() == MarkedMemory::secret_address())
    rest = rest.first(rest.size() - 8);
  const int run = is_block || opcode == proto::Opcode::TexImage2D ? 1 : 6;
  return std::search_n(rest.begin(), rest.end(), run, kMarkByte) != rest.end();
}

}  // namespace

MarkedMemory::~MarkedMemory() {
  for (const Block& block : blocks_) {
    if (std::count(block.array - kBefore, block.array, kMarkByte) != kBefore)
      fail("memory before an array has been written");
  }
}

std::byte* MarkedMemory::take(size_t size, bool ends_at_guard) {
  os::Pages pages(proto::round_up(size + (ends_at_guard ? kBefore : kStep / 2), kStep));
  std::byte* array = pages.data() + (ends_at_guard ? pages.size() - size : kBefore);
  ends_at_guard ? mark(array - kBefore, kBefore) : mark(pages.data(), pages.size());
  if (!ends_at_guard) std::memset(array, 0, size);
  blocks_.push_back({std::move(pages), array});
  return array;
}

uint64_t MarkedMemory::secret_address() {
  static const std::vector<std::byte> secret(size_t{4} << 20, kMarkByte);
  return reinterpret_cast<uint64_t>(secret.data());
}

void abort_if_marked(const v1::ClientMessage& message) {
  const v1::Batch& batch = message.batch();
  // Only a client that has been misled sends this much.
  if (batch.large() && batch.commands().find(std::string(6, static_cast<char>(kMarkByte))) != std::string::npos)
    fail("marked memory has been sent");
  if (batch.large() || batch.zstd_size() != 0) return;
  std::string storage;
  proto::for_each_command(proto::unpack_batch(proto::as_bytes(batch.commands()), batch.lz4_size(), storage),
                          [](const proto::Command& command) {
                            if (has_marks(command)) fail("marked memory has been sent");
                          });
}

}  // namespace glrelay::fuzz
