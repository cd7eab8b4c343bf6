#include "proto/wire/fields.h"

#include "proto/wire/draw_command.h"

namespace glrelay::proto {
namespace {

using enum ValueType;

constexpr FieldInfo field(const char* name, ValueType type, const char* group = "") {
  return {name, Carried::kInline, type, 0, group};
}

std::vector<FieldInfo> draw_fields(Opcode opcode) {
  constexpr std::array<std::pair<uint32_t, FieldInfo>, 13> kFields = {{
      {kHasOffset, field("offset", kU64)},
      {kHasMode, field("mode", kEnum, "PrimitiveType")},
      {kHasRange, field("start", kU32)},
      {kHasRange, field("end", kU32)},
      {kHasFirst, field("first", kI32)},
      {kHasCount, field("count", kI32)},
      {kHasType, field("type", kEnum, "DrawElementsType")},
      {kHasInstances, field("instancecount", kI32)},
      {kHasBaseVertex, field("basevertex", kI32)},
      {kHasBaseInstance, field("baseinstance", kU32)},
      {kHasDrawCount, field("drawcount", kI32)},
      {kHasStride, field("stride", kI32)},
      {kHasCountOffset, field("countoffset", kU64)},
  }};
  std::vector<FieldInfo> fields;
  for (const auto& [trait, info] : kFields) {
    if (Draw{form_of(opcode)}.has(trait)) fields.push_back(info);
  }
  return fields;
}

}  // namespace

std::vector<FieldInfo> fields_on_wire(const CommandInfo& command) {
  if (command.layout == Layout::kDraw) return draw_fields(static_cast<Opcode>(command.opcode));
  std::vector<FieldInfo> fields(command.fields.begin(), command.fields.end());
  std::stable_partition(fields.begin(), fields.end(),
                        [](const FieldInfo& info) { return info.carried == Carried::kInline; });
  return fields;
}

}  // namespace glrelay::proto
