// Mutators for the inputs that are no batches.
#pragma once

#include "fuzzing/mutation/commands.h"

namespace glrelay::fuzz {

// For a list of client messages. `other` may lend some of its own.
std::string mutate_messages(const std::string& messages, const std::string& other, Dice& dice);
// The same for a list of frames, and of replies.
std::string mutate_replies(const std::string& input, const std::string& other, Dice& dice);
std::string mutate_frames(const std::string& input, const std::string& other, Dice& dice);

}  // namespace glrelay::fuzz
