#include "proto/printer/fields.h"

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

std::vector<FieldInfo> raw_fields(Opcode opcode) {
  switch (opcode) {
    case Opcode::GetString:
      return {field("name", kEnum, "StringName"), field("indexed", kU32), field("index", kU32)};
    case Opcode::FenceSync:
      return {field("sync", kU64), field("condition", kEnum, "SyncCondition"), field("flags", kBits)};
    case Opcode::DeleteSync: return {field("sync", kU64)};
    case Opcode::FeedbackBuffer:
      return {field("size", kI32), field("type", kEnum, "FeedbackType"), field("buffer", kU32)};
    case Opcode::SelectBuffer: return {field("size", kI32)};
    case Opcode::RenderMode: return {field("mode", kEnum, "RenderingMode")};
    case Opcode::DebugMessageCallback: return {field("wanted", kU32)};
    case Opcode::RaiseError: return {field("error", kEnum, "ErrorCode")};
    case Opcode::MapBufferRange:
    case Opcode::MapAgain:
      return {field("naming", kU32),
              field("buffer", kEnum, "BufferTargetARB"),
              field("ranged", kU32),
              field("access", kBits),
              field("offset", kI64),
              field("length", kI64),
              {"kept", Carried::kInline, kU64, 2}};
    case Opcode::WriteMapping:
    case Opcode::EndMapping:
    case Opcode::IsMapped: return {field("buffer", kU32)};
    case Opcode::GetProgramSummary: return {field("program", kU32)};
    case Opcode::GetVertexUse: return {field("opcode", kU32)};
    case Opcode::VertexBlock:
      return {field("block", kU32), field("stride", kU32), field("width", kU32), field("runs", kU32)};
    default: return {};
  }
}

}  // namespace

std::vector<FieldInfo> fields_on_wire(const CommandInfo& command) {
  const auto opcode = static_cast<Opcode>(command.opcode);
  if (command.layout != Layout::kGenerated)
    return command.layout == Layout::kDraw ? draw_fields(opcode) : raw_fields(opcode);
  std::vector<FieldInfo> fields(command.fields.begin(), command.fields.end());
  std::stable_partition(fields.begin(), fields.end(),
                        [](const FieldInfo& info) { return info.carried == Carried::kInline; });
  return fields;
}

}  // namespace glrelay::proto
