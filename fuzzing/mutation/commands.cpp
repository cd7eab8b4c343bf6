#include "fuzzing/mutation/commands.h"

#include <regex>

#include "fuzzing/mutation/pointer_filler.h"
#include "proto/enum_names.h"
#include "proto/wire/draw_command.h"
#include "proto/wire/fields.h"

namespace glrelay::fuzz {
namespace {

using namespace proto;

// The protocol restricts the values of these, and not just GL.
bool has_rules_of_its_own(const CommandInfo& command) {
  using enum Opcode;
  constexpr std::array kRestricted = {VertexBlock,  GetVertexUse,   RaiseError, FenceSync,
                                      GetValues,    NameObjects,    NameLists,  NameLocations,
                                      WriteMapping, MapBufferRange, MapAgain};
  return std::ranges::count(kRestricted, static_cast<Opcode>(command.opcode)) != 0;
}

// Large values of these make a driver slow, and seldom wrong.
bool measures_work(const FieldInfo& field) {
  const std::string_view name = field.name;
  constexpr std::array<std::string_view, 22> kNames = {
      "n",       "range",     "width",     "height",  "depth",   "size",      "length", "len",
      "bufSize", "imageSize", "maxLength", "timeout", "i1",      "i2",        "j1",     "j2",
      "stride",  "ustride",   "vstride",   "param",   "mapsize", "rowBufSize"};
  return std::ranges::count(kNames, name) != 0 || name.ends_with("ount") || name.ends_with("len") ||
         name.starts_with("num");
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
  for (;;) {
    const CommandInfo& command = dice.one_in(3) ? dice.pick(all) : *dice.pick(favourites);
    if (!dice.keeps_rules || !has_rules_of_its_own(command)) return command;
  }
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
  auto real = static_cast<double>(static_cast<int64_t>(dice.number()));
  real /= dice.one_in(2) ? 1 : 4;
  const bool has_group = !enum_group(field.group).empty() && *field.group != '\0';
  if (field.type == ValueType::kF32) return std::bit_cast<uint32_t>(static_cast<float>(real));
  if (field.type == ValueType::kF64) return std::bit_cast<uint64_t>(real);
  if (field.type == ValueType::kBits)
    return has_group ? token(field.group, dice) | token(field.group, dice) : dice.below(256);
  if ((field.type == ValueType::kEnum || has_group) && !dice.one_in(24)) return token(field.group, dice);
  if (!dice.is_thrifty || !measures_work(field)) return dice.number();
  const bool is_signed = field.type == ValueType::kI32 || field.type == ValueType::kI64;
  return dice.number() % 70 - (is_signed && dice.one_in(16) ? 2 : 0);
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
      out.put(DrawPart{dice.number(), static_cast<int32_t>(dice.number() % (dice.is_thrifty ? 70 : UINT64_MAX)),
                       static_cast<int32_t>(dice.number())});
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
  if (!storage.arrays.empty() && dice.one_in(3)) {
    ArrayInfo& info = dice.pick(storage.arrays);
    info.name = array_name(dice.below(kAttrib0 + 4));
  }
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

// Calls change(draw, parts) unless the call is no whole draw.
template <class Change>
void change_draw(Call& call, Change change) try {
  DrawStorage storage;
  Reader in(as_bytes(call.parameters));
  Draw draw = read_draw(static_cast<Opcode>(call.opcode), in, storage);
  change(draw, storage.parts);
  call = Call::of(draw);
} catch (const ProtocolError&) {
  // It stays as it is.
}

// A draw that brings its indices or its parameters must not read past them.
void keep_inside_block(Draw& draw, std::span<DrawPart> parts) {
  if (draw.arrays.empty()) return;
  draw.offset %= 16;
  if (draw.has(kIndirect)) draw.offset -= draw.offset % 4;
  draw.stride %= 32;
  if (draw.has(kIndirect)) draw.draw_count %= 4;
  if (draw.has(kIndexed)) draw.count %= 32;
  for (DrawPart& part : parts) {
    if (draw.has(kIndexed)) part.offset %= 16, part.count %= 32;
  }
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
  if (command.layout == Layout::kDraw && dice.keeps_rules) change_draw(call, keep_inside_block);
}

Call make_call(const CommandInfo& command, std::span<const Call> earlier, Dice& dice) {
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
    // The sizes of what is sent are worked out without these.
    const bool changes_sizes = &field >= &kPixelStoreFields[6] || field.unpack == GL_UNPACK_SKIP_PIXELS;
    if (!is_image || dice.one_in(2) || (dice.keeps_rules && changes_sizes)) continue;
    const auto value = static_cast<uint32_t>(dice.number() % (dice.is_thrifty ? 70 : UINT64_MAX));
    calls.push_back(Call::of(Opcode::PixelStorei, packs ? field.pack : field.unpack, value));
  }
  calls.push_back(call);
  return calls;
}

void change_parameter(Call& call, std::span<const Call> earlier, Dice& dice) {
  const CommandInfo* command = find_command(call.opcode);
  std::vector<Place> places;
  if (command == nullptr || find_places(*command, places) > call.parameters.size() || places.empty() ||
      (dice.keeps_rules && has_rules_of_its_own(*command)))
    return;
  put_value(call.parameters, dice.pick(places), dice);
  if (dice.keeps_rules) return finish(call, *command, earlier, dice);
  if (command->layout == Layout::kGenerated ? !dice.one_in(4) : dice.one_in(4))
    finish(call, *command, earlier, dice);
}

// Each way of carrying data has checks of its own, and gets its turn however few commands use it.
const CommandInfo& command_with_data(Dice& dice) {
  static const std::array<std::vector<const CommandInfo*>, 4> by_way = [] {
    std::array<std::vector<const CommandInfo*>, 4> found;
    for (const CommandInfo& command : all_commands()) {
      const auto has = [&](Carried way) {
        return std::ranges::count(command.fields, way, &FieldInfo::carried) != 0;
      };
      if (command.layout == Layout::kDraw &&
          Draw{static_cast<Opcode>(command.opcode)}.has(kIndexed | kIndirect))
        found[Draw{static_cast<Opcode>(command.opcode)}.has(kHasParts) ? 0 : 1].push_back(&command);
      if (std::ranges::none_of(command.fields, measures_work)) continue;
      if (has(Carried::kText) || has(Carried::kTexts)) found[2].push_back(&command);
      if (has(Carried::kInput)) found[3].push_back(&command);
    }
    return found;
  }();
  return *dice.pick(dice.pick(by_way));
}

}  // namespace

Call make_lie(std::span<const Call> earlier, Dice& dice) {
  const CommandInfo& command = command_with_data(dice);
  Call call = make_call(command, earlier, dice);
  const uint64_t claim = (uint64_t{1} << (dice.one_in(4) ? 4 + dice.below(23) : 27 + dice.below(4))) - 4;
  if (command.layout == Layout::kDraw) {
    change_draw(call, [&](Draw& draw, std::span<DrawPart> parts) {
      if (index_bytes(draw.type) == 0) draw.type = GL_UNSIGNED_INT;
      (parts.empty() ? draw.offset : dice.pick(parts).offset) = claim;
    });
    return call;
  }
  std::vector<Place> places;
  find_places(command, places);
  std::erase_if(places, [](const Place& place) { return !measures_work(place.field); });
  if (places.empty()) return call;
  const Place& place = dice.pick(places);
  std::memcpy(&call.parameters[place.offset], &claim, value_bytes(place.field.type));
  return call;
}

void mutate_calls(Calls& calls, const Calls& other, Dice& dice) {
  const auto at = static_cast<ptrdiff_t>(dice.below(calls.size() + 1));
  const std::span<const Call> earlier(calls.data(), at);
  const size_t way = at == std::ssize(calls) ? 0 : dice.below(12);
  if (way < 4) {
    const bool repeats = way == 3 && find_command(calls[at].opcode) != nullptr;
    const Call call = repeats ? calls[at] : make_call(any_command(dice), earlier, dice);
    const std::vector<Call> made = repeats || dice.one_in(2) ? with_pixel_store(call, dice) : std::vector{call};
    calls.insert(calls.begin() + at, made.begin(), made.end());
  } else if (way < (dice.keeps_rules ? 9 : 7)) {
    change_parameter(calls[at], earlier, dice);
  } else if (way < 9) {
    dice.change_bytes(calls[at].parameters, 0, dice);
  } else if (way == 9) {
    calls.erase(
        calls.begin() + at,
        calls.begin() + at + 1 + static_cast<ptrdiff_t>(dice.one_in(3) ? dice.below(calls.size() - at) : 0));
  } else if (const std::vector<Call> lent = other.empty() ? calls : other; !lent.empty()) {
    const auto first = lent.begin() + static_cast<ptrdiff_t>(dice.below(lent.size()));
    calls.insert(calls.begin() + at, first,
                 first + std::min<ptrdiff_t>(lent.end() - first, 1 + static_cast<ptrdiff_t>(dice.below(6))));
  }
}

std::string mutate_commands(const std::string& commands, const std::string& other, Dice& dice) {
  Calls calls = parse_calls(commands);
  dice.one_in(32) ? calls.push_back(make_lie(calls, dice)) : mutate_calls(calls, parse_calls(other), dice);
  std::string result = join_calls(calls);
  if (dice.one_in(200)) dice.change_bytes(result, 4, dice);
  return result;
}

}  // namespace glrelay::fuzz
