#include "fuzzing/mutation/calls.h"

#include <utility>

#include "proto/wire/fields.h"
#include "proto/wire/framing.h"

namespace glrelay::fuzz {
namespace {

using namespace proto;

}  // namespace

Call Call::of(const Draw& draw) {
  Writer out;
  const Opcode opcode = write_draw(out, draw);
  return {static_cast<uint16_t>(opcode), std::string(as_text(out.view()))};
}

Calls parse_calls(std::string_view commands) {
  Calls calls;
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

std::string join_calls(std::span<const Call> calls) {
  Writer out;
  for (const Call& call : calls) {
    out.put(static_cast<uint16_t>(4 + round_up(call.parameters.size(), 4)), call.opcode);
    out.bytes(as_bytes(call.parameters));
    out.pad();
  }
  return std::string(as_text(out.view()));
}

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

}  // namespace glrelay::fuzz
