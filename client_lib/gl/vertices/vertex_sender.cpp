#include "client_lib/gl/vertices/vertex_sender.h"

#include "os/readable_memory.h"
#include "proto/sizes/value_counts.h"

namespace glrelay::client {
namespace {

using proto::Draw;
using proto::Opcode;
using proto::VertexRun;

// Below this, looking a block up costs about as much as sending it.
constexpr uint64_t kSmallestCached = 256;

const std::byte* at_address(uint64_t address) { return reinterpret_cast<const std::byte*>(address); }

void read_runs(proto::Reader& reply, std::vector<VertexRun>& runs) {
  runs.resize(reply.count(sizeof(VertexRun)));
  for (VertexRun& run : runs) run = reply.get<VertexRun>();
}

bool is_restart(const Draw& draw, const proto::RestartState& state) {
  return draw.form == Opcode::ArrayElement && state.enabled != 0 &&
         state.index == static_cast<uint32_t>(draw.first);
}

}  // namespace

bool VertexSender::send(Draw draw) {
  infos_.clear();
  cache_.start_draw();
  next_transient_ = 0;
  too_large_ = is_incomplete_ = is_refused_ = false;
  indices_ = indirect_ = nullptr;
  if (draw.has(proto::kHasParts)) draw.parts = parts;
  send_sources(draw);
  if (too_large_ || is_refused_) {
    stream_.raise(is_refused_ ? GL_INVALID_OPERATION : GL_OUT_OF_MEMORY);
    return false;
  }
  draw.arrays = infos_;
  stream_.scratch.clear();
  const Opcode opcode = proto::write_draw(stream_.scratch, draw);
  stream_.queue_bytes(opcode, stream_.scratch.view());
  stream_.end_call();
  return !is_incomplete_;
}

bool VertexSender::is_bound(GLenum target) {
  return (pointers_.buffer(target).is_denied() && refuses()) || pointers_.takes_offset(target);
}

void VertexSender::send_sources(Draw& draw) {
  if (draw.has(proto::kUsesElementArray)) {
    if (!pointers_.uses_client_arrays) return;
    const VertexObject& object = pointers_.object();
    draw.type = object.element_array.type;
    if (object.is_withheld(VertexObject::kElements) && refuses()) return void(is_incomplete_ = true);
    if (object.element_array.enabled == 0) return;
  }
  const bool is_element = draw.form == Opcode::ArrayElement;
  if (!draw.reads_arrays()) return;

  bool known_here = !draw.has(proto::kIndexed | proto::kIndirect);
  if (!draw.has(proto::kIndirect)) {
    known_here = known_here || send_indices(draw);
  } else if (info_.api == Api::kCompatibility && !draw.has(proto::kHasCountOffset) &&
             !is_bound(GL_DRAW_INDIRECT_BUFFER)) {
    indirect_ = send_plain(GL_DRAW_INDIRECT_BUFFER, at_address(std::exchange(draw.offset, 0)),
                           draw.indirect_bytes() / 4, 4, GL_UNSIGNED_INT);
  }
  if (!pointers_.uses_client_arrays) return;
  const VertexObject& object =
      is_element && pointers_.in_begin_end ? pointers_.last_object() : pointers_.object();
  slots_.clear();
  for (uint32_t slot = 0; slot < object.arrays.size(); ++slot) {
    if (object.is_withheld(slot) && refuses()) {
      is_incomplete_ = true;
    } else if (object.arrays[slot].in_client_memory()) {
      slots_.push_back(slot);
    }
  }
  // glArrayElement reads every enabled array; other draws, only those that the shader uses.
  if (slots_.empty()) return;
  if (known_here ? find_use(draw) : ask_use(draw))
    return send_arrays(pointers_.last_object().arrays, !is_element);
  is_incomplete_ = true;
}

bool VertexSender::send_indices(Draw& draw) {
  if (draw.has(proto::kUsesElementArray)) {
    const proto::ElementArray& elements = pointers_.object().element_array;
    if (elements.object != 0) return false;
    draw.offset = elements.address;
  } else if (is_bound(GL_ELEMENT_ARRAY_BUFFER)) {
    return false;
  }
  const bool was_incomplete = std::exchange(is_incomplete_, true);
  const uint32_t size = proto::index_bytes(draw.type);
  const std::byte* indices = at_address(std::exchange(draw.offset, 0));
  uint64_t count = draw.count;
  if (draw.has(proto::kHasParts)) {
    joined_indices_.clear();
    for (proto::DrawPart& part : parts) {
      const std::byte* list = at_address(std::exchange(part.offset, joined_indices_.size()));
      if (!os::is_readable(list, uint64_t{size} * part.count)) return false;
      joined_indices_.insert(joined_indices_.end(), list, list + uint64_t{size} * part.count);
    }
    indices = joined_indices_.data();
    count = joined_indices_.size() / size;
  }
  indices_ = send_plain(GL_ELEMENT_ARRAY_ATI, indices, count, size, draw.type);
  is_incomplete_ = was_incomplete || indices_ == nullptr;
  return indices_ != nullptr;
}

const std::byte* VertexSender::send_plain(GLenum array, const std::byte* data, uint64_t count,
                                          uint32_t item_bytes, GLenum type) {
  if (count == 0 || count >= UINT32_MAX) return nullptr;
  const VertexRun all{0, static_cast<uint32_t>(count)};
  const std::optional<uint32_t> number =
      send_block({address_of(data), item_bytes, item_bytes}, {&all, 1}, true);
  if (!number) return nullptr;
  infos_.push_back({type, 1, {array, 0}, 0, 0, 0, *number, 0});
  return data;
}

// The indices are in a buffer, which the GL itself may have written. The server's answer is checked where it
// has not.
bool VertexSender::ask_use(const Draw& draw) {
  Draw question = draw;
  question.arrays = infos_;
  proto::Writer& out = stream_.scratch;
  out.clear();
  out.put(proto::own::GetVertexUse{});
  out.patch(0, static_cast<uint32_t>(proto::write_draw(out, question)));
  stream_.queue_bytes(Opcode::GetVertexUse, out.view());
  proto::Reader reply = stream_.wait();
  if (reply.left() == 0) return false;
  read_runs(reply, asked_vertices_);
  read_runs(reply, asked_instances_);
  vertices_ = asked_vertices_;
  instances_ = asked_instances_;
  if (given_.trust.is_given()) return true;
  const OwnVertexUse::Contents contents = use_.find(draw, nullptr, indirect_);
  instances_ = use_.instances;
  if (contents != OwnVertexUse::Contents::kUnknown)
    return (contents == OwnVertexUse::Contents::kCopied && use_.has_all(vertices_)) || !refuses();
  is_refused_ = given_.trust.refuses_unknown(
      stream_.cause.call,
      "it draws from client arrays, by indices or parameters that the program has not written itself");
  return !is_refused_;
}

bool VertexSender::find_use(const Draw& draw) {
  if (draw.form != Opcode::ArrayElement || !pointers_.in_begin_end) pointers_.settle_rules();
  // The server gets the vertices that the program means, and refuses a draw that needs others.
  is_incomplete_ = is_incomplete_ || pointers_.are_rules_disputed();
  if (is_restart(draw, pointers_.restart()) ||
      use_.find(draw, indices_, nullptr) != OwnVertexUse::Contents::kCopied)
    return false;
  vertices_ = use_.vertices;
  instances_ = use_.instances;
  return true;
}

void VertexSender::send_arrays(const proto::VertexArrays& arrays, bool probe) {
  std::ranges::sort(slots_, {}, [&](uint32_t slot) { return arrays[slot].address; });
  for (size_t first = 0, end = 0; first < slots_.size(); first = end) {
    const proto::VertexArray& leader = arrays[slots_[first]];
    Block block{leader.address, leader.step(), leader.element_bytes()};
    block_parts_.assign(1, {0, block.width});
    for (end = first + 1; end < slots_.size(); ++end) {
      const proto::VertexArray& next = arrays[slots_[end]];
      const uint64_t width = next.address - leader.address + next.element_bytes();
      if (next.step() != block.stride || next.divisor != leader.divisor || width > block.stride) break;
      const auto start = static_cast<uint32_t>(next.address - leader.address);
      if (start > block.width) block_parts_.emplace_back(start, 0);
      block_parts_.back().second = block.width = std::max(block.width, static_cast<uint32_t>(width));
    }
    if (block_parts_.size() > 1 || block.width < block.stride) block.parts = block_parts_;
    std::span<const VertexRun> runs = vertices_;
    VertexRun per_instance{};
    if (leader.divisor != 0) {
      const proto::IndexRange range = proto::instance_range(instances_, leader.divisor);
      per_instance = {range.min, range.max - range.min + 1};
      runs = {&per_instance, range.empty() || range.max > proto::kMaxVertex ? 0U : 1U};
    }
    const std::optional<uint32_t> number = send_block(block, runs, probe);
    is_incomplete_ = is_incomplete_ || !number;
    for (size_t i = first; i < end && number; ++i) {
      const proto::VertexArray& array = arrays[slots_[i]];
      infos_.push_back({array.type, array.size, proto::array_name(slots_[i]), array.normalized, array.integer,
                        0, *number, static_cast<uint32_t>(array.address - leader.address)});
    }
  }
}

std::optional<uint32_t> VertexSender::send_block(Block block, std::span<const VertexRun> runs, bool probe) {
  if (runs.empty() || block.width == 0) return std::nullopt;
  const auto bytes_of = [&](VertexRun run) {
    return proto::Bytes(at_address(block.address + uint64_t{run.first} * block.stride),
                        proto::run_bytes(run.count, block.stride, block.width));
  };
  const auto readable = [&](VertexRun run) {
    return os::is_readable(bytes_of(run).data(), bytes_of(run).size());
  };
  uint64_t cost = runs.size_bytes();
  for (const VertexRun& run : runs) cost += bytes_of(run).size();
  if (probe) {
    // One look at everything is cheaper than one at each run, unless the runs are far apart.
    const VertexRun whole{runs.front().first, runs.back().first + runs.back().count - runs.front().first};
    const bool all_readable = bytes_of(whole).size() <= cost + 65536 * runs.size() && readable(whole);
    if (!all_readable && !std::ranges::all_of(runs, readable)) return std::nullopt;
  }
  too_large_ = too_large_ || cost + 16 > proto::kMaxLargeCommand;
  if (too_large_) return std::nullopt;

  proto::own::VertexBlock header{0, block.stride, block.width, static_cast<uint32_t>(runs.size())};
  std::optional<uint32_t> number;
  if (cost >= kSmallestCached && cost <= proto::kBlockCacheBytes) {
    proto::ContentHash content =
        proto::content_hash(runs.data(), runs.size_bytes(), proto::content_hash(&header, sizeof header));
    if (!block.parts.empty())
      content = proto::content_hash(block.parts.data(), block.parts.size_bytes(), content);
    for (const VertexRun& run : runs)
      content = proto::content_hash(bytes_of(run).data(), bytes_of(run).size(), content);
    if ((number = cache_.find(content))) return number;
    number =
        cache_.add(content, cost, [&](uint32_t dropped) { stream_.queue(proto::own::VertexBlock{dropped}); });
  }
  header.block = number ? *number : next_transient_++;
  stream_.begin(Opcode::VertexBlock, sizeof header + cost);
  stream_.write(std::as_bytes(std::span(&header, 1)));
  stream_.write(std::as_bytes(runs));
  for (const VertexRun& run : runs)
    block.parts.empty() ? stream_.write(bytes_of(run)) : write_without_gaps(block, bytes_of(run));
  stream_.end();
  return header.block;
}

// What lies between the arrays is the program's own business, and travels as zeros.
void VertexSender::write_without_gaps(const Block& block, proto::Bytes bytes) {
  const uint64_t piece = std::min<uint64_t>(std::max(16384 / block.stride, 1U) * block.stride, bytes.size());
  elements_.assign(piece, std::byte{0});
  for (; !bytes.empty(); bytes = bytes.subspan(std::min<uint64_t>(piece, bytes.size()))) {
    const uint64_t size = std::min<uint64_t>(piece, bytes.size());
    for (const auto& [start, end] : block.parts) {
      for (uint64_t at = start; at < size; at += block.stride)
        std::memcpy(&elements_[at], &bytes[at], end - start);
    }
    stream_.write({elements_.data(), size});
  }
}

}  // namespace glrelay::client
