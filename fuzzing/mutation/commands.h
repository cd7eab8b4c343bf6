// Mutates by the command table: a parameter gets a value of its own kind, and the data that follows gets the
// size that the new value calls for.
#pragma once

#include "fuzzing/mutation/calls.h"
#include "fuzzing/mutation/dice.h"

namespace glrelay::fuzz {

// Makes one change. `other` may lend some of its own calls.
void mutate_calls(Calls& calls, const Calls& other, Dice& dice);
// The same for a batch, whose framing is now and then what is changed.
std::string mutate_commands(const std::string& commands, const std::string& other, Dice& dice);
// A command that claims more data than it brings. It may borrow from the earlier ones.
Call make_lie(std::span<const Call> earlier, Dice& dice);

}  // namespace glrelay::fuzz
