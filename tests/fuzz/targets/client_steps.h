// What the program does in the client target. Each output is a heap block of exactly the size that GL may
// write.
#pragma once

#include <glrelay/glrelay.h>

namespace glrelay::fuzz {

struct Program {
  glrelay::Connection& connection;
  std::shared_ptr<Surface> surface;
};

struct Step {
  const char* name;
  void (*run)(Program& program, uint32_t value);
};

std::span<const Step> client_steps();

}  // namespace glrelay::fuzz
