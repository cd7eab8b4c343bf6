// A server's driver in words, as the log, the status and `doctor` all give it.
#pragma once

#include <string>

#include "os/printable.h"
#include "proto/relay.pb.h"

namespace glrelay::proto {

// "software", or "GPU 1, /dev/dri/renderD129".
inline std::string device_text(const v1::Driver& driver) {
  if (driver.gpu() < 0 || driver.gpu() >= driver.gpus_size()) return "software";
  const std::string& node = driver.gpus(driver.gpu());
  return "GPU " + std::to_string(driver.gpu()) + (node.empty() ? "" : ", " + os::printable(node));
}

inline std::string renderer_text(const v1::Driver& driver) {
  return os::printable(driver.renderer()) + (driver.gpu() < 0 ? " in " : " on ") + device_text(driver);
}

inline std::string sandbox_text(const v1::Driver& driver) {
  return os::printable(driver.sandbox_profile()) + " profile, " + (driver.has_landlock() ? "with" : "without") +
         " Landlock";
}

}  // namespace glrelay::proto
