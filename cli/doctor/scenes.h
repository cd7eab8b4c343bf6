// Small scenes whose pictures are known on any driver. Each tries one thing that drivers do differently.
#pragma once

#include <glrelay/glrelay.h>

namespace glrelay::cli {

struct DoctorScene {
  const char* name;
  // What to do if it fails.
  const char* advice;
  ContextOptions context;
  // Runs with the context current on a surface of its format. Throws std::runtime_error if a pixel is wrong.
  void (*draw)(Surface& surface);
};

inline constexpr int kSceneSide = 64;

const std::vector<DoctorScene>& doctor_scenes();

}  // namespace glrelay::cli
