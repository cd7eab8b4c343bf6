// Cuts recordings of the tests into first inputs.
#pragma once

#include <string>
#include <vector>

namespace glrelay::fuzz {

// Adds to a subfolder for each kind of input.
void write_seeds(const std::vector<std::string>& recordings, const std::string& folder);

}  // namespace glrelay::fuzz
