#include "proto/wire/parameters.h"

#include <unordered_map>

#include "proto/wire/fields.h"

namespace glrelay::proto {
namespace {

struct Place {
  std::string_view name;
  ValueType type;
  size_t offset;
};

struct Places {
  std::vector<Place> fields;
  size_t end = 0;

  const Place* find(std::string_view name) const {
    const auto found = std::ranges::find(fields, name, &Place::name);
    return found != fields.end() ? &*found : nullptr;
  }
};

const Places& places_of(uint16_t opcode) {
  thread_local std::unordered_map<uint16_t, Places> known;
  const auto [found, is_new] = known.try_emplace(opcode);
  Places& places = found->second;
  const CommandInfo* command = is_new ? find_command(opcode) : nullptr;
  if (command == nullptr) return places;
  for (const FieldInfo& field : fields_on_wire(*command)) {
    if (field.carried != Carried::kInline) break;
    const size_t size = value_bytes(field.type);
    places.fields.push_back({field.name, field.type, round_up(places.end, std::min<size_t>(size, 4))});
    places.end = places.fields.back().offset + size * std::max<size_t>(field.count, 1);
  }
  return places;
}

Reader reader_at(Bytes bytes, size_t offset) {
  Reader reader(bytes);
  reader.bytes(offset);
  return reader;
}

}  // namespace

std::optional<int64_t> Parameters::find(std::string_view name) const {
  const Place* place = places_of(command_.opcode).find(name);
  if (place == nullptr) return std::nullopt;
  Reader reader = reader_at(command_.parameters, place->offset);
  switch (value_bytes(place->type)) {
    case 1: return reader.get<uint8_t>();
    case 2: return reader.get<uint16_t>();
    case 8: return reader.get<int64_t>();
    default: return place->type == ValueType::kI32 ? reader.get<int32_t>() : int64_t{reader.get<uint32_t>()};
  }
}

Reader Parameters::pointers() const { return reader_at(command_.parameters, places_of(command_.opcode).end); }

Bytes Parameters::data() const {
  Reader reader = pointers();
  const auto tag = reader.get<uint32_t>();
  return tag < kWithheldTag ? reader.bytes(tag) : Bytes();
}

std::vector<uint32_t> Parameters::words() const {
  Reader reader(data());
  std::vector<uint32_t> words(reader.left() / 4);
  for (uint32_t& word : words) word = reader.get<uint32_t>();
  return words;
}

Command Parameters::with_zero(std::string_view name, std::string& storage) const {
  storage = as_text(command_.parameters);
  if (find(name)) std::fill_n(storage.data() + places_of(command_.opcode).find(name)->offset, 4, 0);
  return {command_.opcode, as_bytes(storage)};
}

}  // namespace glrelay::proto
