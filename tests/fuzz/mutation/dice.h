// Random choices that lean to the values at which code tends to go wrong.
#pragma once

#include <array>
#include <random>
#include <string>

#include "proto/command_table.h"

namespace glrelay::fuzz {

class Dice {
 public:
  explicit Dice(unsigned seed) : engine_(seed) {}

  // From 0 to count - 1.
  size_t below(size_t count) { return count != 0 ? engine_() % count : 0; }
  bool one_in(size_t count) { return below(count) == 0; }
  template <class List>
  auto& pick(List& list) {
    return list[below(std::size(list))];
  }

  uint64_t number() {
    if (!one_in(5)) return below(one_in(3) ? 70 : 5);
    const uint64_t near_power = (uint64_t{1} << below(one_in(4) ? 64 : 33)) + below(3) - 1;
    return one_in(4) ? -near_power : near_power;
  }

  // Mostly small numbers, which make sense as names, counts and indices.
  std::string bytes(size_t size) {
    std::string data(size, '\0');
    const size_t step = size_t{1} << below(3);
    for (size_t at = 0; at < size; at += step) data[at] = static_cast<char>(number());
    return data;
  }

 private:
  std::minstd_rand engine_;
};

// Changes a batch's commands, which stay well framed. `other` may lend some of its own.
std::string mutate_commands(const std::string& commands, const std::string& other, Dice& dice);
// The same for a list of client messages.
std::string mutate_messages(const std::string& messages, const std::string& other, Dice& dice);
// And for a list of frames.
std::string mutate_frames(const std::string& input, const std::string& other, Dice& dice);
// libFuzzer's own mutation, which knows the values that the code has compared with.
void mutate_bytes(std::string& bytes, size_t growth);

}  // namespace glrelay::fuzz
