// A command or a message as a call with a name and decoded arguments, and that call as a line of text or JSON.
#pragma once

#include <nlohmann/json.hpp>

#include "proto/command_table.h"
#include "proto/wire/framing.h"

namespace glrelay::recording {

struct PrintedCall {
  struct Argument {
    std::string name;
    nlohmann::ordered_json value;
    // The value is the program's own text, and not the name of a token.
    bool is_text = false;
  };

  std::string name;
  std::vector<Argument> arguments = {};
  // What is wrong with it, if it could be decoded only in part.
  std::string fault = {};

  // Both are one line of printable ASCII.
  std::string text() const;
  std::string json(nlohmann::ordered_json place) const;
};

// Takes any bytes.
PrintedCall describe_command(const proto::Command& command);
// All the values of the field's type that the bytes hold.
std::string values_text(proto::Bytes bytes, const proto::FieldInfo& field);

}  // namespace glrelay::recording
