// Mutates by the command table: a parameter gets a value of its own kind, and the data that follows gets the
// size that the new value calls for.
#include <regex>

#include "proto/enum_names.h"
#include "proto/wire/draw_command.h"
#include "proto/wire/fields.h"
#include "tests/fuzz/mutation/pointer_filler.h"

namespace glrelay::fuzz {
namespace {

using namespace proto;

struct Call {
  uint16_t opcode;
  std::string parameters;
};

std::vector<Call> parse(const std::string& commands) {
  std::vector<Call> calls;
  try {
    for (Reader batch(as_bytes(commands)); batch.left() > 0;) {
      const Command command = next_command(batch);
      calls.push_back({command.opcode, std::string(as_text(command.parameters))});
    }
  } catch (const ProtocolError&) {
    // What is in front of the fault is kept.
  }
  return calls;
}

// The commands that steer which memory others touch are picked far more often than their share.
const CommandInfo& any_command(Dice& dice) {
  static const std::vector<const CommandInfo*> favourites = [] {
    const std::regex names(
        ".*Pointer.*|.*ClientState|.*ClientAttrib.*|.*VertexAttribArray|VertexAttribDivisor|Bind(Buffer|Vertex)"
        ".*|Buffer.*|"
        "Delete(Buffers|Lists|VertexArrays)|PixelStorei|.*List.?|ListBase|Begin.*|End|Enable|Disable|Primitive."
        "*|.*Object.*ATI|"
        ".*MESAX|.*(Tex|Texture)Image[23]?D?|Read.*|Draw.*|Get(Boolean|Integer|Integer64)v|Clear|Flush|"
        ".*Label.*|.*Debug.*|ShaderSource");
    std::vector<const CommandInfo*> found;
    for (const CommandInfo& command : all_commands()) {
      if (command.layout != Layout::kGenerated || std::regex_match(command.name, names))
        found.push_back(&command);
    }
    return found;
  }();
  const std::span<const CommandInfo> all = all_commands();
  return dice.one_in(3) ? dice.pick(all) : *dice.pick(favourites);
}

uint64_t token(std::string_view group, Dice& dice) {
  // Tokens that no group of the registry has, though render_core acts on them.
  static constexpr std::array<uint32_t, 12> kOwn = {GL_ELEMENT_ARRAY_ATI,
                                                    GL_ELEMENT_ARRAY_TYPE_ATI,
                                                    GL_ELEMENT_ARRAY_POINTER_ATI,
                                                    GL_ARRAY_ELEMENT_BASE_MESAX,
                                                    GL_OBJECT_BUFFER_SIZE_ATI,
                                                    GL_OBJECT_BUFFER_USAGE_ATI,
                                                    GL_ARRAY_OBJECT_BUFFER_ATI,
                                                    GL_ARRAY_OBJECT_OFFSET_ATI,
                                                    GL_PRIMITIVE_RESTART_NV,
                                                    GL_UNPACK_COMPRESSED_BLOCK_SIZE,
                                                    GL_UNPACK_COMPRESSED_BLOCK_WIDTH,
                                                    GL_PACK_COMPRESSED_BLOCK_SIZE};
  if (dice.one_in(16)) return dice.pick(kOwn) + (dice.one_in(3) ? dice.below(4) : 0);
  std::span<const EnumName> names = enum_group(group);
  if (names.empty() || dice.one_in(16)) names = enum_group("");
  return dice.pick(names).value;
}

uint64_t value_for(const FieldInfo& field, Dice& dice) {
  const double real = static_cast<double>(static_cast<int64_t>(dice.number())) / (dice.one_in(2) ? 1 : 4);
  const bool has_group = !enum_group(field.group).empty() && *field.group != '\0';
  if (field.type == ValueType::kF32) return std::bit_cast<uint32_t>(static_cast<float>(real));
  if (field.type == ValueType::kF64) return std::bit_cast<uint64_t>(real);
  if (field.type == ValueType::kBits)
    return has_group ? token(field.group, dice) | token(field.group, dice) : dice.below(256);
  return (field.type == ValueType::kEnum || has_group) && !dice.one_in(24) ? token(field.group, dice)
                                                                           : dice.number();
}

struct Place {
  size_t offset;
  FieldInfo field;
};

// Where each inline value is. Returns the size of them all.
size_t find_places(const CommandInfo& command, std::vector<Place>& places) {
  size_t at = 0;
  for (const FieldInfo& field : fields_on_wire(command)) {
    const size_t size = value_bytes(field.type);
    for (int i = 0; i < std::max<int>(field.count, 1) && field.carried == Carried::kInline; ++i) {
      at = round_up(at, std::min<size_t>(size, 4));
      places.push_back({std::exchange(at, at + size), field});
    }
  }
  return at;
}

void put_value(std::string& parameters, const Place& place, Dice& dice) {
  const uint64_t value = value_for(place.field, dice);
  std::memcpy(&parameters[place.offset], &value, value_bytes(place.field.type));
}

// The lists of a draw. Its arrays are those of an earlier draw, whose pointers and blocks are then there too.
void finish_draw(const Call& call, const std::vector<Place>& places, std::span<const Call> earlier, Writer& out,
                 Dice& dice) {
  const auto opcode = static_cast<Opcode>(call.opcode);
  for (const Place& place : places) {
    if (place.field.name != std::string_view("drawcount") || !Draw{opcode}.has(kHasParts)) continue;
    const auto parts = static_cast<uint32_t>(dice.below(4));
    out.patch(place.offset, parts);
    for (uint32_t i = 0; i < parts; ++i)
      out.put(
          DrawPart{dice.number(), static_cast<int32_t>(dice.number()), static_cast<int32_t>(dice.number())});
  }
  if (opcode == Opcode::DrawRangeElementsFromBuffers) out.put(uint32_t{0});
  if (form_of(opcode) != opcode) return;
  DrawStorage storage;
  for (auto other = earlier.rbegin(); other != earlier.rend() && storage.arrays.empty(); ++other) {
    const CommandInfo* command = find_command(other->opcode);
    Reader in(as_bytes(other->parameters));
    try {
      if (command != nullptr && command->layout == Layout::kDraw)
        read_draw(static_cast<Opcode>(other->opcode), in, storage);
    } catch (const ProtocolError&) {
      // It lends what was read of it.
    }
  }
  if (!storage.arrays.empty() && dice.one_in(3))
    dice.pick(storage.arrays).name = array_name(dice.below(kAttrib0 + 4));
  if (!storage.arrays.empty() && Draw{opcode}.has(kIndirect))
    storage.arrays[0].name.array = GL_DRAW_INDIRECT_BUFFER;
  out.put(static_cast<uint32_t>(storage.arrays.size()));
  for (const ArrayInfo& info : storage.arrays) out.put(info);
}

void finish_block(Writer& out, Dice& dice) {
  Reader header(out.view());
  header.get<uint32_t>();
  const auto stride = header.get<uint32_t>();
  const auto width = header.get<uint32_t>();
  const auto runs = static_cast<uint32_t>(dice.below(3));
  out.patch(12, runs);
  uint64_t size = 0;
  for (uint32_t i = 0, first = 0; i < runs; ++i) {
    const auto count = static_cast<uint32_t>(dice.below(16) + 1);
    out.put(first += static_cast<uint32_t>(dice.number()), count);
    first += count;
    size += uint64_t{count - 1} * stride + width;
  }
  out.bytes(as_bytes(dice.bytes(std::min<uint64_t>(size, 2048))));
}

// Keeps the inline parameters, and makes up all that follows them.
void finish(Call& call, const CommandInfo& command, std::span<const Call> earlier, Dice& dice) {
  std::vector<Place> places;
  call.parameters.resize(find_places(command, places));
  Writer out;
  out.bytes(as_bytes(call.parameters));
  PointerFiller filler(out, dice);
  fill_pointers(call.opcode, Reader(as_bytes(call.parameters)), filler);
  const auto opcode = static_cast<Opcode>(call.opcode);
  if (command.layout == Layout::kDraw) finish_draw(call, places, earlier, out, dice);
  if (opcode == Opcode::VertexBlock) finish_block(out, dice);
  if (opcode == Opcode::WriteMapping) out.put(uint32_t{1}, dice.number(), uint64_t{4}, uint32_t{7});
  if (opcode == Opcode::GetVertexUse && !earlier.empty()) {
    out.patch(0, earlier.back().opcode);
    out.bytes(as_bytes(earlier.back().parameters));
  }
  call.parameters = as_text(out.view());
}

Call make_call(std::span<const Call> earlier, Dice& dice) {
  const CommandInfo& command = any_command(dice);
  std::vector<Place> places;
  Call call{command.opcode, std::string(find_places(command, places), '\0')};
  for (const Place& place : places) put_value(call.parameters, place, dice);
  finish(call, command, earlier, dice);
  return call;
}

// An image's size depends on several settings at once, which would seldom meet by chance.
std::vector<Call> with_pixel_store(const Call& call, Dice& dice) {
  const std::string_view name = find_command(call.opcode)->name;
  const bool is_image = name.find("Image") != name.npos || name.find("Pixels") != name.npos;
  const bool packs = name.starts_with("Get") || name.starts_with("Read");
  std::vector<Call> calls;
  for (const PixelStoreField& field : kPixelStoreFields) {
    if (!is_image || dice.one_in(2)) continue;
    Writer out;
    out.put(packs ? field.pack : field.unpack, static_cast<uint32_t>(dice.number()));
    calls.push_back({static_cast<uint16_t>(Opcode::PixelStorei), std::string(as_text(out.view()))});
  }
  calls.push_back(call);
  return calls;
}

void change_parameter(Call& call, std::span<const Call> earlier, Dice& dice) {
  const CommandInfo* command = find_command(call.opcode);
  std::vector<Place> places;
  if (command == nullptr || find_places(*command, places) > call.parameters.size() || places.empty()) return;
  put_value(call.parameters, dice.pick(places), dice);
  if (command->layout == Layout::kGenerated ? !dice.one_in(4) : dice.one_in(4))
    finish(call, *command, earlier, dice);
}

}  // namespace

std::string mutate_commands(const std::string& commands, const std::string& other, Dice& dice) {
  std::vector<Call> calls = parse(commands);
  const auto at = static_cast<ptrdiff_t>(dice.below(calls.size() + 1));
  const std::span<const Call> earlier(calls.data(), at);
  const size_t way = at == std::ssize(calls) ? 0 : dice.below(12);
  if (way < 4) {
    const bool repeats = way == 3 && find_command(calls[at].opcode) != nullptr;
    const Call call = repeats ? calls[at] : make_call(earlier, dice);
    const std::vector<Call> made = repeats || dice.one_in(2) ? with_pixel_store(call, dice) : std::vector{call};
    calls.insert(calls.begin() + at, made.begin(), made.end());
  } else if (way < 7) {
    change_parameter(calls[at], earlier, dice);
  } else if (way < 9) {
    mutate_bytes(calls[at].parameters, 0);
  } else if (way == 9) {
    calls.erase(
        calls.begin() + at,
        calls.begin() + at + 1 + static_cast<ptrdiff_t>(dice.one_in(3) ? dice.below(calls.size() - at) : 0));
  } else if (const std::vector<Call> lent = other.empty() ? calls : parse(other); !lent.empty()) {
    const auto first = lent.begin() + static_cast<ptrdiff_t>(dice.below(lent.size()));
    calls.insert(calls.begin() + at, first,
                 first + std::min<ptrdiff_t>(lent.end() - first, 1 + static_cast<ptrdiff_t>(dice.below(6))));
  }
  Writer out;
  for (const Call& call : calls) {
    out.put(static_cast<uint16_t>(4 + round_up(call.parameters.size(), 4)), call.opcode);
    out.bytes(as_bytes(call.parameters));
    out.pad();
  }
  std::string result(as_text(out.view()));
  // Now and then the framing itself is what is tested.
  if (dice.one_in(200)) mutate_bytes(result, 4);
  return result;
}

}  // namespace glrelay::fuzz
