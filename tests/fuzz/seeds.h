// Cuts recordings of the tests into first inputs.
#pragma once

#include <string>
#include <vector>

namespace glrelay::fuzz {

// Adds to the subfolders batches, messages, client and recording.
void write_seeds(const std::vector<std::string>& recordings, const std::string& folder);

}  // namespace glrelay::fuzz
