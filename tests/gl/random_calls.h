// Random GL calls and queries, valid and invalid, for a Script.
#pragma once

#include "script.h"

struct RandomCall {
  const char* name;
  // How often it is picked.
  int weight;
  bool needs_fixed_functions;
  void (*call)(Script&);
};

const std::vector<RandomCall>& random_calls();
