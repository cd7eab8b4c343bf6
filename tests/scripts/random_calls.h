// Random GL calls and queries, valid and invalid, for a Script.
#pragma once

#include "tests/scripts/script.h"

struct RandomCall {
  const char* name;
  // How often it is picked.
  int weight;
  bool needs_fixed_functions;
  void (*call)(Script&);
};

const std::vector<RandomCall>& random_calls();

// Mesa 22 writes to freed memory if a context is destroyed with a query active, or while another context still
// runs the code of a program that it has linked.
void prepare_for_destruction(Script& script);

// Makes some objects, and then 1,500 calls, or as many as the script has choices for.
void make_random_calls(Script& script, glrelay::Api api);
