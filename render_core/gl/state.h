// Context state, as a predicting client is told it.
#pragma once

#include <string>

#include "render_core/context/context.h"

namespace glrelay::render {

// The values of every row of the state table, laid out as the reply to GetValues. It leaves no error or
// message.
std::string initial_state(Context& context);

}  // namespace glrelay::render
