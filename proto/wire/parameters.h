// Reads single parameters of any command by their names, for code that treats many commands alike.
#pragma once

#include <vector>

#include "proto/wire/framing.h"

namespace glrelay::proto {

// Everything here throws ProtocolError if the command is too short.
class Parameters {
 public:
  explicit Parameters(const Command& command) : command_(command) {}

  // Of an integer that travels in place.
  std::optional<int64_t> find(std::string_view name) const;
  // Zero if the command has no such parameter.
  int64_t operator[](std::string_view name) const { return find(name).value_or(0); }
  // What follows the parameters that travel in place.
  Reader pointers() const;
  // The data of the first pointer. Empty if none has travelled.
  Bytes data() const;
  std::vector<uint32_t> words() const;
  // The same command, in `storage`, with this parameter of 4 bytes set to zero.
  Command with_zero(std::string_view name, std::string& storage) const;

 private:
  Command command_;
};

}  // namespace glrelay::proto
