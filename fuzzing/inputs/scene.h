// The commands of a small picture, drawn from client arrays with each of the index extensions.
#pragma once

#include "fuzzing/mutation/calls.h"

namespace glrelay::fuzz {

// For a compatibility context: vertex blocks, and the arrays that point at them.
Calls scene_setup();
// The draw, with those blocks for its arrays.
Call with_scene_arrays(proto::Draw draw);
Calls scene_frame();
// The scene's 64 vertices, of two floats and four colour bytes each, and 64 indices of 32 bits that are all
// small.
std::string scene_vertices();
std::string scene_indices();

}  // namespace glrelay::fuzz
