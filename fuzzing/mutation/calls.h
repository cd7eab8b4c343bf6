// Commands as a list, and where their parameters are.
#pragma once

#include <string>
#include <vector>

#include "proto/command_table.h"
#include "proto/wire/draw_command.h"

namespace glrelay::fuzz {

struct Call {
  uint16_t opcode;
  std::string parameters;

  template <class... T>
  static Call of(proto::Opcode opcode, const T&... values) {
    proto::Writer out;
    (put(out, values), ...);
    return {static_cast<uint16_t>(opcode), std::string(proto::as_text(out.view()))};
  }
  static Call of(const proto::Draw& draw);

 private:
  // A string stands for the data behind a pointer.
  static void put(proto::Writer& out, const std::string& data) { out.text(data); }
  template <class T>
  static void put(proto::Writer& out, const T& value) {
    out.put(value);
  }
};

using Calls = std::vector<Call>;

// Stops at the first fault in the framing.
Calls parse_calls(std::string_view commands);
std::string join_calls(std::span<const Call> calls);

struct Place {
  size_t offset;
  proto::FieldInfo field;
};

// Where each inline value is. Returns the size of them all.
size_t find_places(const proto::CommandInfo& command, std::vector<Place>& places);

}  // namespace glrelay::fuzz
