#include "proto/wire/draw_command.h"

#include "proto/sizes/value_counts.h"

namespace glrelay::proto {
namespace {

constexpr uint32_t traits_of(Opcode form) {
  constexpr uint32_t kArrays = kHasMode | kHasFirst | kHasCount;
  constexpr uint32_t kElements = kHasOffset | kHasMode | kHasCount | kHasType | kIndexed;
  constexpr uint32_t kElementArray = kHasMode | kHasCount | kIndexed | kUsesElementArray;
  constexpr uint32_t kMulti = kHasMode | kHasDrawCount | kHasParts;
  constexpr uint32_t kArraysIndirect = kHasOffset | kHasMode | kIndirect;
  constexpr uint32_t kElementsIndirect = kArraysIndirect | kHasType | kIndexed;
  constexpr uint32_t kRepeated = kHasDrawCount | kHasStride;
  switch (form) {
    case Opcode::ArrayElement: return kHasFirst;
    case Opcode::DrawArrays: return kArrays;
    case Opcode::DrawArraysInstanced: return kArrays | kHasInstances;
    case Opcode::DrawArraysInstancedBaseInstance: return kArrays | kHasInstances | kHasBaseInstance;
    case Opcode::DrawElements: return kElements;
    case Opcode::DrawElementsBaseVertex: return kElements | kHasBaseVertex;
    case Opcode::DrawRangeElements: return kElements | kHasRange;
    case Opcode::DrawRangeElementsBaseVertex: return kElements | kHasRange | kHasBaseVertex;
    case Opcode::DrawElementsInstanced: return kElements | kHasInstances;
    case Opcode::DrawElementsInstancedBaseVertex: return kElements | kHasInstances | kHasBaseVertex;
    case Opcode::DrawElementsInstancedBaseVertexBaseInstance:
      return kElements | kHasInstances | kHasBaseVertex | kHasBaseInstance;
    case Opcode::DrawElementArrayATI: return kElementArray;
    case Opcode::DrawRangeElementArrayATI: return kElementArray | kHasRange;
    case Opcode::MultiDrawArrays: return kMulti;
    case Opcode::MultiDrawElements:
    case Opcode::MultiDrawElementsBaseVertex: return kMulti | kHasType | kIndexed;
    case Opcode::DrawArraysIndirect: return kArraysIndirect;
    case Opcode::DrawElementsIndirect: return kElementsIndirect;
    case Opcode::MultiDrawArraysIndirect: return kArraysIndirect | kRepeated;
    case Opcode::MultiDrawElementsIndirect: return kElementsIndirect | kRepeated;
    case Opcode::MultiDrawArraysIndirectCount: return kArraysIndirect | kRepeated | kHasCountOffset;
    case Opcode::MultiDrawElementsIndirectCount: return kElementsIndirect | kRepeated | kHasCountOffset;
    default: return 0;
  }
}

// ARB_vertex_buffer_object's commands fit draws that bring no client arrays.
struct KhronosForm {
  Opcode opcode;
  Opcode form;
  bool has_array_count;
};

constexpr std::array<KhronosForm, 3> kKhronosForms = {{
    {Opcode::ArrayElementFromBuffers, Opcode::ArrayElement, false},
    {Opcode::DrawElementsFromBuffers, Opcode::DrawElements, false},
    {Opcode::DrawRangeElementsFromBuffers, Opcode::DrawRangeElements, true},
}};

template <class AnyDraw, class Visit>
void for_each_field(AnyDraw& draw, Visit visit) {
  const uint32_t traits = traits_of(draw.form);
  const auto field = [&](uint32_t trait, auto& value) {
    if ((traits & trait) != 0) visit(value);
  };
  field(kHasOffset, draw.offset);
  field(kHasMode, draw.mode);
  field(kHasRange, draw.start);
  field(kHasRange, draw.end);
  field(kHasFirst, draw.first);
  field(kHasCount, draw.count);
  field(kHasType, draw.type);
  field(kHasInstances, draw.instances);
  field(kHasBaseVertex, draw.base_vertex);
  field(kHasBaseInstance, draw.base_instance);
  field(kHasDrawCount, draw.draw_count);
  field(kHasStride, draw.stride);
  field(kHasCountOffset, draw.count_offset);
}

template <class T>
std::span<const T> read_list(Reader& in, uint64_t count, std::vector<T>& storage) {
  const Bytes bytes = in.bytes(count * sizeof(T));
  storage.resize(count);
  if (count > 0) std::memcpy(storage.data(), bytes.data(), bytes.size());
  return storage;
}

}  // namespace

bool Draw::has(uint32_t traits) const { return (traits_of(form) & traits) != 0; }

bool Draw::reads_arrays() const {
  if (mode > GL_PATCHES || end < start || first < 0 || count <= 0 || instances <= 0 || draw_count <= 0) {
    return false;
  }
  return stride >= 0 && stride % 4 == 0 && (!has(kIndexed) || index_bytes(type) != 0) && !has_negative_part();
}

void Draw::make_empty() {
  if (has_negative_part()) return;
  if (has(kIndirect) && !has(kHasDrawCount)) *this = {Opcode::DrawArrays, mode};
  count = std::min(count, 0);
  draw_count = std::min(draw_count, 0);
  parts = {};
}

bool Draw::has_negative_part() const {
  const auto negative = [&](const DrawPart& part) {
    return part.count < 0 || (!has(kIndexed) && part.offset > INT32_MAX && part.count > 0);
  };
  return std::any_of(parts.begin(), parts.end(), negative);
}

IndirectItem Draw::indirect_item(const std::byte* items, int32_t number) const {
  // Count, instances, first, base vertex where there are indices, and base instance.
  std::array<uint32_t, 5> words{};
  const uint64_t step = stride != 0 ? static_cast<uint32_t>(stride) : indirect_item_bytes();
  std::memcpy(words.data(), items + step * number, indirect_item_bytes());
  if (!has(kIndexed)) return {words[0], words[1], words[2], 0, words[3]};
  return {words[0], words[1], uint64_t{words[2]} * index_bytes(type), words[3], words[4]};
}

uint64_t Draw::indirect_bytes() const {
  return array_bytes(draw_count - int64_t{1}, stride != 0 ? stride : indirect_item_bytes()) +
         indirect_item_bytes();
}

Opcode form_of(Opcode opcode) {
  const auto* khronos = std::ranges::find(kKhronosForms, opcode, &KhronosForm::opcode);
  return khronos != kKhronosForms.end() ? khronos->form : opcode;
}

Opcode write_draw(Writer& out, const Draw& draw) {
  for_each_field(draw, [&](auto value) { out.put(value); });
  if (!draw.parts.empty()) out.bytes(std::as_bytes(draw.parts));
  for (const KhronosForm& khronos : kKhronosForms) {
    if (khronos.form != draw.form || !draw.arrays.empty()) continue;
    if (khronos.has_array_count) out.put(uint32_t{0});
    return khronos.opcode;
  }
  out.put(static_cast<uint32_t>(draw.arrays.size()));
  if (!draw.arrays.empty()) out.bytes(std::as_bytes(draw.arrays));
  return draw.form;
}

Draw read_draw(Opcode opcode, Reader& in, DrawStorage& storage) {
  const auto* khronos = std::ranges::find(kKhronosForms, opcode, &KhronosForm::opcode);
  Draw draw{form_of(opcode)};
  if (traits_of(draw.form) == 0) throw ProtocolError("it names no draw command");
  for_each_field(draw, [&](auto& value) { value = in.get<std::remove_reference_t<decltype(value)>>(); });
  if (draw.has(kHasParts)) draw.parts = read_list(in, std::max(draw.draw_count, 0), storage.parts);
  if (khronos == kKhronosForms.end()) {
    const auto arrays = in.get<uint32_t>();
    if (arrays > kSlotCount + 2) throw ProtocolError("it lists more arrays than GL has");
    draw.arrays = read_list(in, arrays, storage.arrays);
  } else if (khronos->has_array_count && in.get<uint32_t>() != 0) {
    throw ProtocolError("client arrays need this command's private opcode");
  }
  in.expect_end();
  return draw;
}

}  // namespace glrelay::proto
