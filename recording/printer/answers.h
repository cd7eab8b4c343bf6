// What a server has said to a command, for comparing two servers.
#pragma once

#include <string>

#include "proto/wire/framing.h"

namespace glrelay::recording {

// False for answers that differ between any two drivers, or from one moment to the next.
bool is_worth_comparing(const proto::Command& command);

// A reply in a bounded space. Two are equal if the replies are.
std::string answer_of(proto::Bytes reply);

// Each is a few words of printable ASCII, and takes any bytes.
std::string error_text(uint32_t error);
std::string answer_text(const proto::Command& command, const std::string& answer);

}  // namespace glrelay::recording
