#include "fuzzing/inputs/rounds.h"

#include "fuzzing/inputs/scene.h"
#include "fuzzing/mutation/commands.h"

namespace glrelay::fuzz {
namespace {

constexpr size_t kInputs = 48;

// Whatever else a buffer holds would be taken for counts in the millions.
Calls with_modest_indirect_draws(const Calls& calls) {
  using proto::Opcode;
  const std::string counts = scene_indices();
  Calls modest;
  for (const Call& call : calls) {
    if (proto::Draw{static_cast<Opcode>(call.opcode)}.has(proto::kIndirect)) {
      const bool brings_arrays = call.parameters.size() > 2 * sizeof(proto::ArrayInfo);
      modest.push_back(Call::of(Opcode::BindBuffer, GL_DRAW_INDIRECT_BUFFER, brings_arrays ? 0 : 2));
      modest.push_back(
          Call::of(Opcode::BufferData, GL_DRAW_INDIRECT_BUFFER, std::ssize(counts), GL_STATIC_DRAW, counts));
    }
    modest.push_back(call);
  }
  return modest;
}

Calls make_input(const Seed& seed, Dice& dice) {
  Calls calls = dice.pick(seed.pieces);
  for (size_t changes = 1 + dice.below(8); changes > 0; --changes)
    mutate_calls(calls, dice.pick(seed.pieces), dice);
  // Or the round's later inputs would do nothing.
  for (const auto& [start, end] : {std::pair{proto::Opcode::Begin, proto::Opcode::End},
                                   {proto::Opcode::NewList, proto::Opcode::EndList}}) {
    if (std::ranges::count(calls, static_cast<uint16_t>(start), &Call::opcode) != 0)
      calls.push_back(Call::of(end));
  }
  return with_modest_indirect_draws(calls);
}

// Far fewer of these are made, since a server rightly ends the session for most, and the next takes long to
// start.
Calls make_lawless_input(const Seed& seed, Dice& dice) {
  Calls calls = dice.pick(seed.pieces);
  for (int lies = 0; lies < 2; ++lies) {
    dice.keeps_rules = dice.one_in(4) ? false : dice.keeps_rules;
    dice.keeps_rules ? calls.push_back(make_lie(calls, dice)) : mutate_calls(calls, {}, dice);
  }
  return with_modest_indirect_draws(calls);
}

}  // namespace

Round make_round(std::span<const Seed> seeds, uint64_t seed, uint64_t number) {
  Dice dice(Dice(seed).below(SIZE_MAX) + number);
  dice.keeps_rules = dice.is_thrifty = true;
  const Seed& start = dice.pick(seeds);
  Round round{start.context, start.setup, {}};
  round.context.set_debug(dice.one_in(8));
  // In such a context, a wrong call may do anything.
  round.context.set_no_error(false);
  while (round.inputs.size() + 1 < kInputs) round.inputs.push_back(make_input(start, dice));
  round.inputs.push_back(make_lawless_input(start, dice));
  return round;
}

}  // namespace glrelay::fuzz
