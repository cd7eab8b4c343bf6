// What the program does in front of a server that lies. Each array has exactly the size that GL allows it.
#pragma once

#include <glrelay/gl.h>

#include "tests/fuzz/client/marked_memory.h"

namespace glrelay::fuzz {

struct Program;

struct Step {
  const char* name;
  void (*run)(Program& program, MarkedMemory& memory, uint32_t value);
};

struct Program {
  Connection& connection;
  std::shared_ptr<Surface> surface;

  // In a context of its own.
  void take(const Step& step, uint32_t value);
};

// Connects, and runs `work` until it is done or the client has seen through a lie.
void with_program(Codec codec, const std::function<void(Program&)>& work);

std::span<const Step> client_steps();
// Those in which GL is given an array whose size it is not told.
// The client cannot tell what this has popped, and so has to ask for all that gives pointers their meaning.
inline void lose_track() { gl::PopClientAttrib(); }

std::span<const Step> reading_steps();
std::span<const Step> writing_steps();

}  // namespace glrelay::fuzz
