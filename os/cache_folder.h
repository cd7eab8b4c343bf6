// Where glrelay keeps what only saves time.
#pragma once

#include <cstdlib>
#include <filesystem>
#include <string>

namespace glrelay::os {

// `choice` is a folder, "off", or empty for the user's usual place. The result is absolute, or empty for none.
inline std::string cache_folder(const std::string& choice) {
  std::error_code error;
  if (!choice.empty()) return choice == "off" ? "" : std::filesystem::absolute(choice, error).string();
  const char* cache = std::getenv("XDG_CACHE_HOME");
  const char* home = std::getenv("HOME");
  if (cache != nullptr && *cache == '/') return std::string(cache) + "/glrelay";
  return home != nullptr && *home == '/' ? std::string(home) + "/.cache/glrelay" : "";
}

}  // namespace glrelay::os
