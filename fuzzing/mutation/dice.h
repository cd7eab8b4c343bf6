// Random choices that lean to the values at which code tends to go wrong.
#pragma once

#include <cstdint>
#include <string>

namespace glrelay::fuzz {

class Dice {
 public:
  explicit Dice(uint64_t seed) : state_(seed) {}

  // From 0 to count - 1.
  size_t below(size_t count) { return count != 0 ? next() % count : 0; }
  bool one_in(size_t count) { return below(count) == 0; }
  template <class List>
  auto& pick(List& list) {
    return list[below(std::size(list))];
  }

  uint64_t number() {
    if (!one_in(5)) return below(one_in(3) ? 70 : 5);
    const uint64_t power = uint64_t{1} << below(one_in(4) ? 64 : 33);
    const uint64_t near_power = power + below(3) - 1;
    return one_in(4) ? -near_power : near_power;
  }

  // Mostly small numbers, which make sense as names, counts and indices.
  std::string bytes(size_t size) {
    std::string data(size, '\0');
    const size_t step = size_t{1} << below(3);
    for (size_t at = 0; at < size; at += step) data[at] = static_cast<char>(number());
    return data;
  }

  // What is made breaks no rule of the protocol, since that would end a session on a server.
  bool keeps_rules = false;
  // Nothing that is made asks a driver for much work.
  bool is_thrifty = false;
  // Changes bytes blindly, and may add up to `growth` of them.
  void (*change_bytes)(std::string& bytes, size_t growth, Dice& dice) = [](std::string& bytes,
                                                                           size_t /*growth*/, Dice& dice) {
    if (!bytes.empty()) bytes[dice.below(bytes.size())] = static_cast<char>(dice.number());
  };

 private:
  // SplitMix64, whose seeds may be neighbours.
  uint64_t next() {
    uint64_t mixed = state_ += 0x9E3779B97F4A7C15;
    mixed = (mixed ^ mixed >> 30) * 0xBF58476D1CE4E5B9;
    mixed = (mixed ^ mixed >> 27) * 0x94D049BB133111EB;
    return mixed ^ mixed >> 31;
  }

  uint64_t state_;
};

}  // namespace glrelay::fuzz
