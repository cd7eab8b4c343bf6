// A recording holds one session, so a program with several gets a file for each.
#pragma once

#include <cstdint>
#include <string>

namespace glrelay::recording {

// The path of a program's recording with this number: a.glr, a-2.glr, a-3.glr and so on.
inline std::string recording_path(const std::string& first, uint64_t number) {
  if (number == 0) return first;
  const std::string ending = first.ends_with(".glr") ? ".glr" : "";
  return first.substr(0, first.size() - ending.size()) + "-" + std::to_string(number + 1) + ending;
}

}  // namespace glrelay::recording
