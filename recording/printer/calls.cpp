#include "recording/printer/calls.h"

#include <charconv>
#include <cmath>

#include "proto/enum_names.h"
#include "proto/wire/draw_command.h"
#include "proto/wire/fields.h"

namespace glrelay::recording {
namespace {

using namespace proto;

using Json = nlohmann::ordered_json;

// Longer arrays are given by their size.
constexpr size_t kMaxValues = 64;

Json token(uint32_t value, std::string_view group) {
  const char* name = enum_name(group, value);
  if (name == nullptr) name = enum_name("", value);
  return name != nullptr ? Json(name) : Json(value);
}

Json bits(uint32_t value, std::string_view group) {
  if (group.empty()) return value;
  if (const char* name = enum_name(group, value)) return name;
  std::string names;
  for (uint32_t bit = 1; bit != 0; bit <<= 1) {
    const char* name = enum_name(group, bit);
    if ((value & bit) != 0 && name == nullptr) return value;
    if ((value & bit) != 0) (names += names.empty() ? "" : "|") += name;
  }
  return names.empty() ? Json(0) : Json(names);
}

// With the fewest digits that give the value back, which for a float is fewer than JSON's doubles would show.
template <class T>
Json real(T value) {
  std::array<char, 32> digits{};
  std::to_chars(digits.data(), digits.data() + digits.size() - 1, value);
  return std::isfinite(value) ? Json(std::strtod(digits.data(), nullptr)) : Json(digits.data());
}

Json read_value(Reader& in, const FieldInfo& field) {
  using enum ValueType;
  const std::string_view group = field.group;
  switch (field.type) {
    case kI8: return in.get<int8_t>();
    case kByte:
    case kU8: return in.get<uint8_t>();
    case kI16: return in.get<int16_t>();
    case kU16: return in.get<uint16_t>();
    case kI32: return group == "InternalFormat" ? token(in.get<uint32_t>(), group) : Json(in.get<int32_t>());
    case kU32: return in.get<uint32_t>();
    case kI64: return in.get<int64_t>();
    case kU64: return in.get<uint64_t>();
    case kF32: return real(in.get<float>());
    case kF64: return real(in.get<double>());
    case kEnum: return token(in.get<uint32_t>(), group);
    case kBits: return bits(in.get<uint32_t>(), group);
  }
  return nullptr;
}

Json read_values(Reader& in, const FieldInfo& field, size_t count) {
  Json values = Json::array();
  while (values.size() < count) values.push_back(read_value(in, field));
  return values;
}

Json read_pointer(Reader& in, const FieldInfo& field) {
  const auto tag = in.get<uint32_t>();
  if (tag == kNullTag) return nullptr;
  if (tag == kOffsetTag) return {{"offset", in.get<uint64_t>()}};
  if (tag == kWithheldTag) return {{"unreadable", true}};
  if (field.carried == Carried::kOutput) return "out";
  if (field.carried == Carried::kTexts) {
    Json texts = Json::array();
    while (texts.size() < tag) texts.push_back(read_pointer(in, {field.name, Carried::kText, field.type}));
    return texts;
  }
  const Bytes data = in.bytes(tag);
  if (field.carried == Carried::kText) return std::string(as_text(data));
  const size_t count = data.size() / value_bytes(field.type);
  if (field.type == ValueType::kByte || count > kMaxValues) return {{"bytes", tag}};
  Reader values(data);
  return read_values(values, field, count);
}

void add_draw_lists(const Command& command, PrintedCall& call) {
  DrawStorage storage;
  Reader in(command.parameters);
  const Draw draw = read_draw(static_cast<Opcode>(command.opcode), in, storage);
  Json parts;
  for (const DrawPart& part : draw.parts)
    parts.push_back({{"offset", part.offset}, {"count", part.count}, {"basevertex", part.base_vertex}});
  if (!parts.empty()) call.arguments.push_back({"lists", parts});
  Json arrays;
  for (const ArrayInfo& info : draw.arrays) {
    arrays.push_back({{"array", info.name.array != 0 ? token(info.name.array, "") : Json("generic")},
                      {"index", info.name.index},
                      {"size", info.size},
                      {"type", token(info.type, "")},
                      {"block", info.block},
                      {"offset", info.offset}});
  }
  if (!arrays.empty()) call.arguments.push_back({"arrays", arrays});
}

std::string one_line(const Json& value) { return value.dump(-1, ' ', true, Json::error_handler_t::replace); }

}  // namespace

PrintedCall describe_command(const Command& command) {
  const CommandInfo* info = find_command(command.opcode);
  if (info == nullptr)
    return {"unknown",
            {{"opcode", command.opcode}, {"bytes", command.parameters.size()}},
            "no command has this opcode"};
  const auto opcode = static_cast<Opcode>(command.opcode);
  PrintedCall call{std::string("gl") + find_command(static_cast<uint16_t>(form_of(opcode)))->name};
  try {
    Reader in(command.parameters);
    for (const FieldInfo& field : fields_on_wire(*info)) {
      call.arguments.push_back({field.name,
                                field.carried != Carried::kInline ? read_pointer(in, field)
                                : field.count != 0                ? read_values(in, field, field.count)
                                                                  : read_value(in, field),
                                field.carried == Carried::kText || field.carried == Carried::kTexts});
    }
    if (info->layout == Layout::kDraw) add_draw_lists(command, call);
    if (info->layout == Layout::kGenerated) in.expect_end();
    if (info->layout == Layout::kRaw && in.left() > 0)
      call.arguments.push_back({"data", {{"bytes", in.left()}}});
  } catch (const ProtocolError& error) {
    call.fault = error.what();
  }
  return call;
}

std::string values_text(Bytes bytes, const FieldInfo& field) {
  Reader in(bytes);
  std::string text = one_line(read_values(in, field, bytes.size() / value_bytes(field.type)));
  std::erase(text, '"');
  return text;
}

std::string PrintedCall::text() const {
  std::string line = name + "(";
  for (const Argument& argument : arguments) {
    std::string value = one_line(argument.value);
    if (!argument.is_text) std::erase(value, '"');
    line += (line.back() == '(' ? "" : ", ") + argument.name + "=" + value;
  }
  return line + (fault.empty() ? ")" : ")  # malformed: " + fault);
}

std::string PrintedCall::json(Json place) const {
  place["call"] = name;
  Json& all = place["arguments"] = Json::object();
  for (const Argument& argument : arguments) all[argument.name] = argument.value;
  if (!fault.empty()) place["malformed"] = fault;
  return one_line(place);
}

}  // namespace glrelay::recording
